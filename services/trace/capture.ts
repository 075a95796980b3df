import { linkOfSubject } from '../../shared/bus/subjects.js';
import { InputError } from '../../shared/errors.js';
import { compareNames } from '../../shared/sim/digest.js';
import type { Line } from '../../shared/text/lines.js';
import { isObject, jsonIn, parseTraceLine } from './line.js';

/** Reads what another client has captured from a NATS server, as the lines of a trace. */

const MAX_CAPTURE_MIB = 256;
/** What comes before a payload: in the protocol itself, and in what the `nats sub` command prints. */
const HEADING = /^(?:H?MSG (\S+) |(?:\S+ )?\[#\d+\] .*?Received on "([^"]+)")/;
const CHATTER = /^(INFO \{|\+OK$|PING$|PONG$|(\S+ )?Subscribing on )/;

interface Captured extends Line {
  readonly t: number;
  readonly from: string;
  readonly seq: number;
}

function isPayload(value: unknown): value is Record<string, unknown> & { readonly message: object } {
  return isObject(value) && isObject(value.message) && 't' in value && 'seq' in value;
}

/** Whether a line shows its file to be a capture. */
export function isCaptured(text: string): boolean {
  return HEADING.test(text) || CHATTER.test(text) || isPayload(jsonIn(text));
}

/** A link's payload as a trace's line, unchecked; nothing for any other payload. `link` is the subject that it came on. */
export function traceTextOf(payload: unknown, link?: string): string | undefined {
  if (!isPayload(payload)) return undefined;
  const { t, from, to, type, request, message, notes, subject: own } = payload;
  const subject = link ?? (typeof own === 'string' ? (linkOfSubject(own)?.link ?? own) : undefined);
  const head = { t, from, to, subject, type, request: request || null };
  // The head comes first, and no field of the message may replace it.
  return JSON.stringify({ ...head, ...message, ...head, notes });
}

/** A message is published when it is sent, so the whole capture is read, and then put in order of delivery. */
export function sortedCapture(lines: Iterable<Line>, name: string): Line[] {
  const messages: Captured[] = [];
  const runs = new Set<string>();
  let subject: string | undefined;
  let chars = 0;
  for (const { number, text: raw } of lines) {
    const refuse = (cause: string): never => {
      throw new InputError(`${name}:${number}: ${cause}`);
    };
    const heading = HEADING.exec(raw);
    if (heading) subject = heading[1] ?? heading[2];
    if (heading || !raw.trimStart().startsWith('{')) continue;
    const named = subject === undefined ? undefined : linkOfSubject(subject);
    if (subject !== undefined && !named) continue;
    const payload = jsonIn(raw) ?? refuse('this payload is not JSON, or it is cut short');
    const text = traceTextOf(payload, named?.link);
    if (text === undefined) continue;
    const line = parseTraceLine(text);
    if (typeof line === 'string') return refuse(line);
    if (named && runs.add(named.runId).size > 1)
      refuse(`a second run, ${named.runId}, begins here; capture one run at a time`);
    if ((chars += text.length) > MAX_CAPTURE_MIB * 2 ** 20)
      refuse(
        `a capture is sorted in memory, and may hold ${MAX_CAPTURE_MIB} MiB of messages; use run --trace for more`,
      );
    const seq = Number((payload as { seq: unknown }).seq);
    messages.push({ number, text, tooLong: false, t: line.t, from: line.from, seq });
  }
  messages.sort((a, b) => a.t - b.t || compareNames(a.from, b.from) || a.seq - b.seq);
  return messages;
}
