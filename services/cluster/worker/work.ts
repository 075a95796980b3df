import { KEEPALIVE } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { MachineryError } from '../../../shared/errors.js';
import { redirectProgramLog } from '../../../shared/program/log.js';
import { accessTo, type JobInputs, type JobKinds } from '../jobs.js';
import { checked, type Assignment } from '../protocol.js';
import { Partition } from '../run/partition.js';
import { Heartbeat } from '../session/heartbeat.js';
import type { Session } from '../session/session.js';

/** Checking a trace of this size may take long enough to miss a heartbeat. */
const LARGE_INPUT_BYTES = 2 ** 20;

export interface WorkContext {
  readonly bus: NatsBus;
  readonly session: Session;
  readonly kinds: JobKinds;
}

function needsHeartbeatThread(assignment: Assignment): boolean {
  if (assignment.type === 'run' && assignment.isLarge) return true;
  // A program may compute for 5 s.
  if (assignment.files.some(({ isProgram }) => isProgram)) return true;
  return assignment.files.reduce((sum, { bytes }) => sum + bytes, 0) > LARGE_INPUT_BYTES;
}

/** Carries out an assignment. `held` says where this worker has its inputs. */
export async function work(
  { bus, session, kinds }: WorkContext,
  assignment: Assignment,
  held: JobInputs,
): Promise<void> {
  const inputs = accessTo(held);
  const heartbeat = needsHeartbeatThread(assignment) ? new Heartbeat(bus.access) : undefined;
  redirectProgramLog((lines) => session.send({ type: 'log', lines }));
  try {
    heartbeat?.repeat(session.sendOn, KEEPALIVE);
    if (assignment.type === 'run') return await new Partition(session, assignment, inputs).run();
    const kind = await kinds.get(assignment.kind)?.();
    if (!kind) throw new MachineryError(`there is no kind of job called ${assignment.kind}`);
    const runner = kind.prepare(checked(kind.shared, assignment.shared), {
      inputs,
      signal: session.cancellation.signal,
    });
    const { consumeJobs } = await import('../queue/consumer.js');
    await consumeJobs({ bus, session, heartbeat, runJob: (payload) => runner.run(checked(kind.payload, payload)) });
  } finally {
    redirectProgramLog();
    await heartbeat?.stop();
  }
}
