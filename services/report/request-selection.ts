import { bySlowness, SLOWEST_KEPT, type Candidate, type Recording } from '../observer/recorder/recording.js';
import type { ViolationDetail } from './data.js';
import type { Wanted } from './replay.js';

const SLOWEST_OF_EACH_GROUP = 3;
const VIOLATION_REQUESTS = 40;

/** The slowest of all, and each group's own: its slowest, its slowest failure, and its oldest unfinished request. */
export function slowestOf({ groups }: Recording, endNs: number): Candidate[] {
  const order = bySlowness(endNs);
  const lists = groups.map(([, { slowest }]) => slowest);
  const all = lists.flatMap(({ ok, failed, unfinished }) => [
    { requests: ok, own: SLOWEST_OF_EACH_GROUP },
    { requests: failed, own: 1 },
    { requests: unfinished, own: 1 },
  ]);
  const overall = all.flatMap(({ requests }) => requests).sort(order);
  const own = all.flatMap(({ requests, own }) => requests.slice(0, own));
  return [...new Set([...overall.slice(0, SLOWEST_KEPT), ...own])].sort(order);
}

/** The requests of the earliest violations, taking the kinds in turn. */
export function namedBy(violations: readonly ViolationDetail[]): Wanted[] {
  const seen = new Map<string, number>();
  const turns = violations.map((violation) => {
    const turn = seen.get(violation.kind) ?? 0;
    seen.set(violation.kind, turn + 1);
    return { violation, turn };
  });
  const wanted = new Map<number, Wanted>();
  for (const { violation } of turns.sort((a, b) => a.turn - b.turn)) {
    for (const id of violation.requests)
      if (id > 0 && violation.actors.length > 0 && wanted.size < VIOLATION_REQUESTS)
        wanted.set(id, { id, near: violation.actors[0] });
  }
  return [...wanted.values()];
}
