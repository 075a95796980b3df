import type { TraceLine } from '../../shared/sim/link.js';
import { shortened } from '../../shared/text/shorten.js';
import { eventInWords, messageInWords, noteInWords } from '../trace/words.js';
import type { Focus, MessageRow } from './protocol.js';
import type { ProgramEvent } from './sources/source.js';

export const MESSAGES_KEPT = 20_000;
const WORDS_CHARS = 400;
const NAME_CHARS = 200;

/** A message or a program's event, which is put into words only if somebody looks. */
export class LoggedMessage {
  private made: TraceLine | undefined;
  private words: MessageRow | undefined;
  private text: string | undefined;

  constructor(
    readonly serial: number,
    private readonly makeLine: () => TraceLine,
    readonly event?: ProgramEvent,
  ) {}

  get line(): TraceLine {
    return (this.made ??= this.makeLine());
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
    });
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

/** Every word or "quoted phrase" must be found, and none that has a minus before it. `#12` is request 12. */
export function matcherOf({ filter, actor, onlyActor }: Focus): Matcher {
  const tests = [...filter.toLowerCase().matchAll(/(-?)(?:"([^"]*)"?|(\S+))/g)].map(
    ([, minus, phrase, word]): Matcher => {
      const request = /^#\d+$/.test(word ?? '') ? Number(word.slice(1)) : undefined;
      const isWanted = minus === '';
      return request === undefined
        ? (message) => message.includes(phrase ?? word) === isWanted
        : ({ line }) => (line.request === request) === isWanted;
    },
  );
  if (onlyActor) tests.unshift(({ line }) => line.from === actor || line.to === actor);
  return (message) => tests.every((test) => test(message));
}

/** The latest messages, numbered from 1. */
export class MessageLog {
  count = 0;
  /** How many of those are programs' events. */
  events = 0;
  private readonly ring: LoggedMessage[] = [];

  add(line: () => TraceLine): LoggedMessage {
    return (this.ring[this.count++ % MESSAGES_KEPT] = new LoggedMessage(this.count, line));
  }

  /** It is listed and filtered as a message from its host to itself. */
  addEvent(event: ProgramEvent): LoggedMessage {
    const line = { t: event.t, from: event.actor, to: event.actor, subject: '', type: event.type, request: null };
    this.events++;
    return (this.ring[this.count++ % MESSAGES_KEPT] = new LoggedMessage(this.count, () => line, event));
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
