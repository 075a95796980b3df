import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { Objm } from '@nats-io/obj';
import { nanos } from '@nats-io/transport-node';
import { serverName } from '../../shared/bus/access.js';
import type { NatsBus } from '../../shared/bus/nats-bus.js';
import { MachineryError, reasonOf } from '../../shared/errors.js';
import type { ProgramBundle } from '../../shared/program/bundle.js';
import type { JobInputs } from './jobs.js';
import type { JobFile } from './protocol.js';

/** What a run or sweep keeps in JetStream: its files, gzipped, under the hashes of their content; and its job queue. */

/** Contents expire by themselves, in case the coordinator and all its workers die together. */
export const KEPT_MS = 7 * 24 * 3600_000;
const TIDY_WITHIN_MS = 2000;

export function queueOf(runId: string): string {
  return `spindle-${runId}`;
}

function bucketOf(runId: string): string {
  return `spindle-${runId}-files`;
}

/** Gives a failure of JetStream a message that starts with `what`. */
export async function inJetStream<T>(bus: NatsBus, what: string, act: () => Promise<T>): Promise<T> {
  const server = serverName(bus.access);
  if (!bus.connection.info?.jetstream) throw new MachineryError(`${what} needs JetStream; start ${server} with -js`);
  try {
    return await act();
  } catch (error) {
    throw new MachineryError(`${what} failed on ${server}: ${reasonOf(error)}`);
  }
}

/** `sources` is by hash: each a file's path, or the bytes themselves. */
export function putFiles(
  bus: NatsBus,
  runId: string,
  sources: ReadonlyMap<string, string | Buffer>,
  signal: AbortSignal,
): Promise<void> {
  return inJetStream(bus, 'Sending files to remote workers', async () => {
    const store = await new Objm(jetstream(bus.connection)).create(bucketOf(runId), { ttl: nanos(KEPT_MS) });
    for (const [name, source] of sources) {
      const gzip = createGzip({ level: 1, chunkSize: 1 << 17 });
      await Promise.all([
        pipeline(typeof source === 'string' ? createReadStream(source) : Readable.from([source]), gzip, { signal }),
        store.put({ name }, Readable.toWeb(gzip) as ReadableStream<Uint8Array>),
      ]);
    }
  });
}

/** Copies a job's files into `folder`, each checked and named by its hash. */
export async function getFiles(
  bus: NatsBus,
  runId: string,
  files: readonly JobFile[],
  folder: string,
  signal: AbortSignal,
): Promise<JobInputs> {
  await inJetStream(bus, 'Fetching the files of the job', async () => {
    const store = await new Objm(jetstream(bus.connection)).open(bucketOf(runId));
    for (const [hash, { written, bytes }] of new Map(files.map((file) => [file.hash, file]))) {
      const object = hash === null ? null : await store.get(hash);
      if (hash === null || !object) throw new Error(`${written} is not in the object store`);
      // The same error comes through the data.
      object.error.catch(() => undefined);
      const changed = new Error(`${written} is not the file that the job names; leave it alone during a run`);
      const checked = async function* (chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
        const sha = createHash('sha256');
        let size = 0;
        for await (const chunk of chunks) {
          if ((size += chunk.length) > bytes) throw changed;
          sha.update(chunk);
          yield chunk;
        }
        if (sha.digest('hex') !== hash) throw changed;
      };
      const file = createWriteStream(join(folder, hash), { flags: 'wx' });
      await pipeline(Readable.fromWeb(object.data), createGunzip({ chunkSize: 1 << 18 }), checked, file, { signal });
    }
  });
  const pathOf = ({ hash }: JobFile): string => join(folder, hash as string);
  const bundleIn = (file: JobFile): ProgramBundle => JSON.parse(readFileSync(pathOf(file), 'utf8')) as ProgramBundle;
  return {
    files: files.filter(({ isProgram }) => !isProgram).map((file) => [file.written, pathOf(file)]),
    programs: files.filter(({ isProgram }) => isProgram).map((file) => [file.written, bundleIn(file)]),
  };
}

/** Removes whichever of a run's streams exist, as far as the server lets us. */
export async function removeStreams(bus: NatsBus, runId: string): Promise<void> {
  if (bus.lost.aborted || !bus.connection.info?.jetstream) return;
  const { streams } = await jetstreamManager(bus.connection, { checkAPI: false, timeout: TIDY_WITHIN_MS });
  await Promise.allSettled([queueOf(runId), `OBJ_${bucketOf(runId)}`].map((name) => streams.delete(name)));
}
