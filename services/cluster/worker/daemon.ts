import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serverName, type Access } from '../../../shared/bus/access.js';
import { Cancellation } from '../../../shared/bus/cancellation.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { INVITATIONS } from '../../../shared/bus/subjects.js';
import { MachineryError, reasonOf } from '../../../shared/errors.js';
import { packageVersion } from '../../../shared/package.js';
import type { JobKinds } from '../jobs.js';
import { COORDINATOR_TIMEOUT_MS, INVITATION, randomId, type Assignment } from '../protocol.js';
import { sayHello, Session, WORKER_NAME } from '../session/session.js';
import { getFiles } from '../file-store.js';
import { removeAbandonedStreams, removeStreams } from '../streams.js';
import { work, type WorkContext } from './work.js';

const RECONNECT_EVERY_MS = 1000;
const IDLE_QUEUE = 'idle';

export interface DaemonOptions {
  readonly access: Access;
  readonly kinds: JobKinds;
  readonly allowsPrograms: boolean;
  readonly signal: AbortSignal;
  /** Each takes one line. */
  announce(line: string): void;
  log(line: string): void;
}

/** `spindle worker`: takes one job after another until stopped. Once it has joined, it outlasts its server. */
export async function runDaemon(options: DaemonOptions): Promise<never> {
  const { access, signal, log } = options;
  let bus = await NatsBus.connect(access, 'worker');
  for (;;) {
    const cancellation = new Cancellation(signal, bus.lost);
    void removeAbandonedStreams(bus.access);
    try {
      await takeJobs(bus, cancellation, options);
    } catch (error) {
      if (signal.aborted || !bus.lost.aborted) throw error;
      log(`${reasonOf(bus.lost.reason)}; trying again every second`);
    } finally {
      cancellation.stop();
      await bus.close();
    }
    bus = await reconnect(bus.access, options);
  }
}

/** Logs why it cannot, each time that the reason changes. */
async function reconnect(access: Access, { signal, log }: DaemonOptions): Promise<NatsBus> {
  for (let logged = ''; ;) {
    await sleep(RECONNECT_EVERY_MS, undefined, { signal });
    try {
      return await NatsBus.connect(access, 'worker');
    } catch (error) {
      if (reasonOf(error) !== logged) log(`${(logged = reasonOf(error))}; still trying`);
    }
  }
}

async function takeJobs(bus: NatsBus, cancellation: Cancellation, options: DaemonOptions): Promise<never> {
  let invited = nextInvitation(bus);
  await cancellation.race(bus.flush());
  cancellation.signal.throwIfAborted();
  options.announce(`Spindle ${packageVersion()} ${WORKER_NAME} is ready, through ${serverName(bus.access)}`);
  for (; ; invited = nextInvitation(bus)) await serveRun(bus, await cancellation.race(invited), options);
}

/** Only idle workers subscribe, so the server's choice among them is all the scheduling that there is. */
function nextInvitation(bus: NatsBus): Promise<string> {
  return new Promise((resolve) => {
    const consider = (payload: unknown): void => {
      const { data } = INVITATION.safeParse(payload);
      if (!data) return;
      // Another version could give other results. Its coordinator is told why we do not come.
      if (data.version !== packageVersion()) return sayHello(bus, data.runId, randomId());
      unsubscribe();
      resolve(data.runId);
    };
    const unsubscribe = bus.subscribe(INVITATIONS, consider, IDLE_QUEUE);
  });
}

async function serveRun(
  bus: NatsBus,
  runId: string,
  { kinds, allowsPrograms, signal, log }: DaemonOptions,
): Promise<void> {
  const session = new Session(bus, { runId, workerId: randomId(), timeoutMs: COORDINATOR_TIMEOUT_MS, signal });
  let title: string | undefined;
  const outcome = await session.serve((assignment) => {
    title = `${assignment.type === 'run' ? 'run' : assignment.kind} ${runId}`;
    log(`Joined ${title}`);
    if (!allowsPrograms && assignment.files.some(({ isProgram }) => isProgram))
      throw new MachineryError(
        'the job has a program, which is code; start the worker with --allow-programs to run it',
      );
    return withFiles({ bus, session, kinds }, assignment);
  });
  if (outcome.end === 'orphaned') await removeStreams(bus, runId);
  const endings = { released: 'is over', orphaned: 'has lost its coordinator', left: 'was cut short' };
  // The message may quote the job, which must not write lines of its own in the log.
  if (outcome.end === 'failed') log(`Job ${runId} failed: ${JSON.stringify(reasonOf(outcome.error))}`);
  else if (title) log(`The ${title} ${endings[outcome.end]}`);
}

async function withFiles(context: WorkContext, assignment: Assignment): Promise<void> {
  if (assignment.files.length === 0) return work(context, assignment, { files: [], programs: [] });
  const folder = mkdtempSync(join(tmpdir(), 'spindle-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.on('exit', remove);
  try {
    const { cancellation, runId } = context.session;
    const held = await cancellation.race(getFiles(context.bus, runId, assignment.files, folder, cancellation.signal));
    await work(context, assignment, held);
  } finally {
    process.off('exit', remove);
    remove();
  }
}
