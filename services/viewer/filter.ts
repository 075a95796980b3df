import type { LoggedMessage, Matcher } from './message-log.js';
import type { Focus } from './protocol.js';

const TERM = /(-?)(?:"([^"]*)"?|(\S+))/g;
const REQUEST = /^#\d+$/;

/** Which messages and events a page lists. */
export interface Filter {
  /** Those that it is limited to, if any. */
  readonly requests: readonly number[];
  readonly isEmpty: boolean;
  readonly matches: Matcher;
  /** Unless they are asked for, a step passes requests' arrivals and ends. */
  readonly stopsStep: Matcher;
}

function isRoutine({ event }: LoggedMessage): boolean {
  return event?.type === 'arrival' || event?.type === 'request';
}

/** Every word or "quoted phrase" must be found, and none that has a minus before it. `#12 #15` is either request. */
export function filterOf({ filter, actor, onlyActor, withEvents }: Focus): Filter {
  const tests: Matcher[] = [];
  const requests = new Set<number>();
  let hasWords = false;
  for (const [, minus, phrase, word] of filter.toLowerCase().matchAll(TERM)) {
    const [isWanted, request] = [minus === '', REQUEST.test(word ?? '') ? Number(word.slice(1)) : undefined];
    hasWords ||= isWanted;
    if (request === undefined) tests.push((message) => message.includes(phrase ?? word) === isWanted);
    else if (isWanted) requests.add(request);
    else tests.push((message) => !message.requests.includes(request));
  }
  if (requests.size > 0) tests.unshift((message) => message.requests.some((id) => requests.has(id)));
  if (onlyActor) tests.unshift((message) => message.concerns(actor));
  const matches: Matcher = (message) => (withEvents || !message.event) && tests.every((test) => test(message));
  return {
    requests: [...requests],
    isEmpty: tests.length === 0,
    matches,
    stopsStep: (message) => (hasWords || !isRoutine(message)) && matches(message),
  };
}
