import { setTimeout as sleep } from 'node:timers/promises';
import { jetstream, type JsMsg } from '@nats-io/jetstream';
import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { InputError } from '../../../shared/errors.js';
import type { Heartbeat } from '../session/heartbeat.js';
import { POINT } from '../protocol.js';
import type { Session } from '../session/session.js';
import { queueOf } from '../file-store.js';
import { runJob, type SweepBase } from '../../study/sweep/job.js';

export const CONSUMER = 'workers';
const FETCH_MS = 2000;
/** What `working()` publishes. */
const IN_PROGRESS = '+WPI';

interface Means {
  readonly resolvePath: (written: string) => string;
  readonly pacemaker: Heartbeat | undefined;
}

/** A worker's part in a sweep: one point at a time from the queue, until it is dismissed. */
export async function takePoints(bus: NatsBus, session: Session, base: SweepBase, means: Means): Promise<never> {
  const { halt, runId } = session;
  try {
    const consumer = await halt.race(jetstream(bus.connection).consumers.get(queueOf(runId), CONSUMER));
    for (;;) {
      // Not `consume()`, which would take every point for this worker.
      const message = await halt.race(consumer.next({ expires: FETCH_MS }));
      if (message) await runPoint(bus, session, base, message, means);
    }
  } catch (error) {
    // The queue is removed just before the workers are dismissed, so give that word time to come.
    if (!(error instanceof InputError)) await halt.race(sleep(HEARTBEAT_MS));
    throw error;
  }
}

async function runPoint(bus: NatsBus, session: Session, base: SweepBase, message: JsMsg, means: Means): Promise<void> {
  const { resolvePath, pacemaker } = means;
  const { reply } = message as JsMsg & { readonly reply: string };
  const heart = setInterval(() => bus.publish(reply, IN_PROGRESS), HEARTBEAT_MS);
  pacemaker?.keep(reply, IN_PROGRESS);
  try {
    const job = POINT.parse(message.json());
    const result = await runJob(base, job, { resolvePath, signal: session.halt.signal });
    await session.report({ type: 'point', index: job.index, result });
    // The point leaves the queue only when the coordinator has its result.
    await session.settled();
    message.ack();
  } catch (error) {
    if (!bus.connection.isClosed()) message.nak();
    throw error;
  } finally {
    clearInterval(heart);
    pacemaker?.keep(reply, null);
  }
}
