import { setTimeout as sleep } from 'node:timers/promises';
import { jetstream, type JsMsg } from '@nats-io/jetstream';
import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { InputError } from '../../../shared/errors.js';
import { queueOf } from '../file-store.js';
import { checked, JOB } from '../protocol.js';
import type { Heartbeat } from '../session/heartbeat.js';
import type { Session } from '../session/session.js';

export const CONSUMER = 'workers';
const FETCH_MS = 2000;
/** What `working()` publishes. */
const IN_PROGRESS = '+WPI';

interface ConsumerOptions {
  readonly bus: NatsBus;
  readonly session: Session;
  readonly heartbeat: Heartbeat | undefined;
  runJob(payload: unknown): Promise<unknown>;
}

/** Takes one job at a time from the queue, until the worker is released. */
export async function consumeJobs(options: ConsumerOptions): Promise<never> {
  const { cancellation, runId } = options.session;
  try {
    const consumer = await cancellation.race(jetstream(options.bus.connection).consumers.get(queueOf(runId), CONSUMER));
    for (;;) {
      // Not `consume()`, which would take every job for this worker.
      const message = await cancellation.race(consumer.next({ expires: FETCH_MS }));
      if (message) await consume(message, options);
    }
  } catch (error) {
    // The queue is removed just before the workers are released, so wait in case that is the cause.
    if (!(error instanceof InputError)) await cancellation.race(sleep(HEARTBEAT_MS));
    throw error;
  }
}

async function consume(message: JsMsg, { bus, session, heartbeat, runJob }: ConsumerOptions): Promise<void> {
  const { reply } = message as JsMsg & { readonly reply: string };
  const timer = setInterval(() => bus.publish(reply, IN_PROGRESS), HEARTBEAT_MS);
  heartbeat?.repeat(reply, IN_PROGRESS);
  try {
    const { id, payload } = checked(JOB, message.json());
    await session.report({ type: 'result', id, result: await runJob(payload) });
    // The job leaves the queue only when the coordinator has its result.
    await session.settled();
    message.ack();
  } catch (error) {
    if (!bus.connection.isClosed()) message.nak();
    throw error;
  } finally {
    clearInterval(timer);
    heartbeat?.repeat(reply, null);
  }
}
