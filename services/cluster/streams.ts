import { setTimeout as sleep } from 'node:timers/promises';
import { JetStreamApiError, jetstreamManager } from '@nats-io/jetstream';
import { RequestError } from '@nats-io/transport-node';
import { serverName, type Access } from '../../shared/bus/access.js';
import { ServerError } from '../../shared/bus/bus.js';
import { NatsBus } from '../../shared/bus/nats-bus.js';
import { runSubjects } from '../../shared/bus/subjects.js';
import { MachineryError, reasonOf } from '../../shared/errors.js';

/** What a run or sweep keeps in JetStream, and its removal. */

/** Contents expire by themselves, in case nobody is left to remove them. */
export const KEPT_MS = 7 * 24 * 3600_000;
const TIDY_WITHIN_MS = 2000;
/** How long a coordinator that has lost its server waits for it, in order to tidy up. */
const RESTART_WITHIN_MS = 5000;
const ASK_EVERY_MS = 500;
/** Long enough for a new stream's replicas to elect a leader. */
export const CREATE_WITHIN_MS = 15_000;
const REPLICAS = 3;
const MAX_BYTES_REQUIRED = 10113;
const OUR_STREAM = /^(?:spindle-([0-9a-f]{16})|OBJ_spindle-([0-9a-f]{16})-files)$/;

export function queueOf(runId: string): string {
  return `spindle-${runId}`;
}

export function bucketOf(runId: string): string {
  return `spindle-${runId}-files`;
}

/** Gives a failure of JetStream a message that starts with `what`. */
export async function inJetStream<T>(bus: NatsBus, what: string, act: () => Promise<T>): Promise<T> {
  const server = serverName(bus.access);
  if (!bus.connection.info?.jetstream) throw new MachineryError(`${what} needs JetStream; start ${server} with -js`);
  try {
    return await act();
  } catch (error) {
    throw new ServerError(`${what} failed on ${server}: ${reasonOf(error)}`);
  }
}

export interface StreamSize {
  /** Given only if the account demands it, since the server sets that much aside. */
  readonly maxBytes: number;
  /** For a minute or two a cluster goes on placing streams on a node that has died, and only their copies can answer. */
  readonly isAfterLoss: boolean;
}

export async function createStream<T>(
  { maxBytes, isAfterLoss }: StreamSize,
  create: (replicas: number, limit: { max_bytes?: number }) => Promise<T>,
): Promise<T> {
  for (let [replicas, limit] = [isAfterLoss ? REPLICAS : 1, {}]; ;) {
    try {
      return await create(replicas, limit);
    } catch (error) {
      if (!(error instanceof JetStreamApiError)) throw error;
      if (error.code === MAX_BYTES_REQUIRED && !('max_bytes' in limit)) limit = { max_bytes: maxBytes };
      else if (replicas > 1) replicas = 1;
      else throw error;
    }
  }
}

/** Removes whichever of a run's streams exist, as far as the server lets us. */
export async function removeStreams(bus: NatsBus, runId: string): Promise<void> {
  if (bus.lost.aborted || !bus.connection.info?.jetstream) return;
  const { streams } = await jetstreamManager(bus.connection, { checkAPI: false, timeout: TIDY_WITHIN_MS });
  await Promise.allSettled([queueOf(runId), `OBJ_${bucketOf(runId)}`].map((name) => streams.delete(name)));
}

/** On a connection of its own, which a server may close for asking what it does not permit. False if none could be made. */
async function tidy(access: Access, withinMs: number, work: (bus: NatsBus) => Promise<unknown>): Promise<boolean> {
  const bus = await NatsBus.connect(access, 'tidying', withinMs).catch(() => undefined);
  if (!bus) return false;
  await work(bus).catch(() => undefined);
  await bus.close();
  return true;
}

/** Likewise once the connection is lost: through another node, or the same server if it is soon back. */
export async function removeStreamsAfterLoss(access: Access, runId: string): Promise<void> {
  const endMs = performance.now() + RESTART_WITHIN_MS;
  const remove = (bus: NatsBus): Promise<void> => removeStreams(bus, runId);
  while (!(await tidy(access, TIDY_WITHIN_MS, remove)) && performance.now() < endMs) await sleep(ASK_EVERY_MS);
}

/** A coordinator listens for workers as long as it lives, and the server tells when nobody does. */
function hasNoCoordinator({ connection }: NatsBus, runId: string): Promise<boolean> {
  return connection.request(runSubjects(runId).join, '', { timeout: ASK_EVERY_MS }).then(
    () => false,
    (error: unknown) => error instanceof RequestError && error.isNoResponders(),
  );
}

/** Removes the streams of runs whose coordinators have gone, such as while the server was down. It never fails. */
export async function removeAbandonedStreams(access: Access): Promise<void> {
  await tidy(access, TIDY_WITHIN_MS, async (bus) => {
    if (!bus.connection.info?.jetstream) return;
    const { streams } = await jetstreamManager(bus.connection, { checkAPI: false, timeout: TIDY_WITHIN_MS });
    const matches = (await streams.names().next()).flatMap((name) => OUR_STREAM.exec(name)?.slice(1) ?? []);
    const removals = [...new Set(matches.filter(Boolean))].map(async (runId) => {
      if (!(await hasNoCoordinator(bus, runId))) return;
      // A new coordinator's subscription may still be on its way to this node.
      await sleep(2 * ASK_EVERY_MS);
      if (await hasNoCoordinator(bus, runId)) await removeStreams(bus, runId);
    });
    await Promise.all(removals);
  });
}
