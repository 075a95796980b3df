import { devNull } from 'node:os';
import { PULSE } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import type { Job } from '../protocol.js';
import { Heartbeat } from '../session/heartbeat.js';
import type { Session } from '../session/session.js';
import { Partition } from '../run/partition.js';

/** Checking a trace of this size may take long enough to miss a heartbeat. */
const LARGE_INPUT_BYTES = 2 ** 20;

/** Carries out a job. `paths` says where this worker has each file that the scenario names; no other name leads anywhere. */
export async function work(
  bus: NatsBus,
  session: Session,
  job: Job,
  paths: ReadonlyMap<string, string>,
): Promise<void> {
  const resolvePath = (written: string): string => paths.get(written) ?? devNull;
  const isLarge =
    job.files.reduce((sum, { bytes }) => sum + bytes, 0) > LARGE_INPUT_BYTES || ('isLarge' in job && job.isLarge);
  const pacemaker = isLarge ? new Heartbeat(bus.access) : undefined;
  try {
    pacemaker?.keep(session.sendOn, PULSE);
    if (job.type === 'run') return await new Partition(session, job, resolvePath).run();
    const { takePoints } = await import('../queue/consumer.js');
    await takePoints(bus, session, job, { resolvePath, pacemaker });
  } finally {
    await pacemaker?.stop();
  }
}
