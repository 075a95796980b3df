import { setTimeout as sleep } from 'node:timers/promises';
import { jetstream, type Consumer, type JsMsg } from '@nats-io/jetstream';
import { serverName } from '../../../shared/bus/access.js';
import { ServerError } from '../../../shared/bus/bus.js';
import type { Cancellation } from '../../../shared/bus/cancellation.js';
import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { reasonOf } from '../../../shared/errors.js';
import { checked, JOB } from '../protocol.js';
import type { Heartbeat } from '../session/heartbeat.js';
import type { Session } from '../session/session.js';
import { queueOf } from '../streams.js';

export const CONSUMER = 'workers';
const FETCH_MS = 2000;
const ANSWER_MS = 3 * FETCH_MS;
const MAX_FAILURES = 8;
/** What `working()` publishes. */
const IN_PROGRESS = '+WPI';

interface ConsumerOptions {
  readonly bus: NatsBus;
  readonly session: Session;
  readonly heartbeat: Heartbeat | undefined;
  runJob(payload: unknown): Promise<unknown>;
}

/** The client would wait for ever on a node that has gone with its request. */
function answered<T>(request: Promise<T>, cancellation: Cancellation): Promise<T> {
  let timer: NodeJS.Timeout;
  const late = new Promise<never>((_, reject) => (timer = setTimeout(reject, ANSWER_MS, new Error('no answer'))));
  return cancellation.race(Promise.race([request, late])).finally(() => clearTimeout(timer));
}

/** A queue that fails is asked again for a while: a cluster may be choosing a leader, and the coordinator watches it too. */
async function* jobsOf({ bus, session: { cancellation, runId } }: ConsumerOptions): AsyncGenerator<JsMsg> {
  let consumer: Consumer | undefined;
  for (let failures = 0; ;) {
    let message: JsMsg | null = null;
    try {
      consumer ??= await answered(jetstream(bus.connection).consumers.get(queueOf(runId), CONSUMER), cancellation);
      // Not `consume()`, which would take every job for this worker.
      message = await answered(consumer.next({ expires: FETCH_MS }), cancellation);
      failures = 0;
    } catch (error) {
      await cancellation.race(sleep(FETCH_MS));
      if (++failures === MAX_FAILURES)
        throw new ServerError(`The job queue failed on ${serverName(bus.access)}: ${reasonOf(error)}`);
    }
    if (message) yield message;
  }
}

/** Takes one job at a time from the queue, until the worker is released. */
export async function consumeJobs(options: ConsumerOptions): Promise<void> {
  for await (const message of jobsOf(options)) await consume(message, options);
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
