import type { TraceLine } from '../../shared/sim/link.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';
import { shortened } from '../../shared/text/shorten.js';
import { eventInWords, messageInWords, noteInWords } from '../trace/words.js';
import type { MessageRow } from './protocol.js';

export const MESSAGES_KEPT = 20_000;
const WORDS_CHARS = 400;
const NAME_CHARS = 200;

/** A message or an event, which is put into words only if somebody looks. */
export class LoggedMessage {
  private made: TraceLine | undefined;
  private words: MessageRow | undefined;
  private text: string | undefined;

  constructor(
    readonly serial: number,
    /** How many steps the source had then taken. */
    readonly step: number,
    private readonly makeLine: () => TraceLine,
    readonly event?: TraceEvent,
  ) {}

  get line(): TraceLine {
    return (this.made ??= this.makeLine());
  }

  get requests(): readonly number[] {
    if (this.event?.type === 'violation') return this.event.requests;
    const { request } = this.line;
    return request === null ? [] : [request];
  }

  get row(): MessageRow {
    const { serial, line } = this;
    return (this.words ??= {
      serial,
      t: line.t,
      from: shortened(line.from, NAME_CHARS),
      to: shortened(line.to, NAME_CHARS),
      subject: shortened(line.subject, NAME_CHARS),
      request: line.request,
      words: shortened(this.event ? eventInWords(this.event) : messageInWords(line), WORDS_CHARS),
      notes: shortened((line.notes ?? []).map(noteInWords).join('; '), WORDS_CHARS),
      event: this.event?.type,
    });
  }

  concerns(actor: string | null): boolean {
    const { event, line } = this;
    return (event?.type === 'violation' ? event.actors : [line.from, line.to]).some((each) => each === actor);
  }

  includes(lowerCase: string): boolean {
    if (this.text === undefined) {
      const { from, to, subject, words, notes } = this.row;
      this.text = [from, to, subject, this.line.type, words, notes].join('\n').toLowerCase();
    }
    return this.text.includes(lowerCase);
  }
}

export type Matcher = (message: LoggedMessage) => boolean;

/** The latest messages, numbered from 1. */
export class MessageLog {
  count = 0;
  /** How many of those are events. */
  events = 0;
  private readonly ring: LoggedMessage[] = [];

  /** What was logged up to this step may be gone; 0 if nothing is. */
  get forgottenSteps(): number {
    return this.count > MESSAGES_KEPT ? this.ring[this.count % MESSAGES_KEPT].step : 0;
  }

  add(line: () => TraceLine, step: number): LoggedMessage {
    return (this.ring[this.count++ % MESSAGES_KEPT] = new LoggedMessage(this.count, step, line));
  }

  /** It is listed and filtered as a message from its actor to itself. */
  addEvent(event: TraceEvent, step: number): LoggedMessage {
    const { t, actor, type, request } = event;
    const line = (): TraceLine => ({ t, from: actor ?? '', to: actor ?? '', subject: '', type, request });
    this.events++;
    return (this.ring[this.count++ % MESSAGES_KEPT] = new LoggedMessage(this.count, step, line, event));
  }

  /** The last `limit` that match, of those after `serial`, oldest first. */
  latest(serial: number, limit: number, matches: Matcher, searched = MESSAGES_KEPT): LoggedMessage[] {
    const found: LoggedMessage[] = [];
    const oldest = Math.max(serial, this.count - Math.min(searched, MESSAGES_KEPT));
    for (let index = this.count - 1; index >= oldest && found.length < limit; index--) {
      const message = this.ring[index % MESSAGES_KEPT];
      if (matches(message)) found.push(message);
    }
    return found.reverse();
  }
}
