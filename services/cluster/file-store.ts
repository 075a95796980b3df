import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { jetstream } from '@nats-io/jetstream';
import { Objm } from '@nats-io/obj';
import { nanos } from '@nats-io/transport-node';
import type { NatsBus } from '../../shared/bus/nats-bus.js';
import type { ProgramBundle } from '../../shared/program/bundle.js';
import type { JobInputs } from './jobs.js';
import type { JobFile } from './protocol.js';
import { bucketOf, CREATE_WITHIN_MS, createStream, inJetStream, KEPT_MS } from './streams.js';

/** A job's files in JetStream's object store, gzipped, under the hashes of their content. */

/** Gzip can add a little, and the store adds to each chunk. */
const ROOM = { share: 1.02, bytes: 2 ** 20 };

/** `sources` is by hash: each a file's path, or the bytes themselves. */
export function putFiles(
  bus: NatsBus,
  runId: string,
  sources: ReadonlyMap<string, string | Buffer>,
  { signal, isAfterLoss }: { readonly signal: AbortSignal; readonly isAfterLoss: boolean },
): Promise<void> {
  return inJetStream(bus, 'Sending files to remote workers', async () => {
    const sizes = [...sources.values()].map((source) =>
      typeof source === 'string' ? statSync(source).size : source.length,
    );
    const maxBytes = Math.ceil(sizes.reduce((sum, size) => sum + size * ROOM.share, ROOM.bytes));
    const store = await createStream({ maxBytes, isAfterLoss }, (replicas, limit) =>
      new Objm(jetstream(bus.connection, { timeout: CREATE_WITHIN_MS })).create(bucketOf(runId), {
        ttl: nanos(KEPT_MS),
        replicas,
        ...limit,
      }),
    );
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
