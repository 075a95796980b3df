import { isDeepStrictEqual } from 'node:util';
import type { FaultSpec } from '../../../machines/common/spec.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { traceEventOf, type TracedFact } from '../../../shared/sim/trace-event.js';
import type { Violation } from '../../observer/violations.js';
import { accessInWords, faultInWords } from '../../trace/plain-words.js';
import { eventInWords } from '../../trace/words.js';
import { endOf } from './variation.js';

/** One line of what led to a violation. */
export interface StoryLine {
  readonly t: number;
  readonly actor: string;
  readonly text: string;
  /** How many events were left out just before it. */
  readonly omitted: number;
}

interface Entry {
  readonly t: number;
  readonly actor: string;
  readonly text: string;
  readonly index: number;
  /** How much it matters wherever it is. */
  readonly weight: number;
  /** The actor that it is a fault of. */
  readonly struck?: string;
}

const LINES = 18;
/** How far from a fault or the violation, in an actor's own entries, one can be and still be told. */
const REACH = 12;
const MOST_ENTRIES = 4096;
const WEIGHTS = { fault: 100, accused: 50, torn: 30, upset: 5, note: 6, write: 2, read: -2 };

/** Watches a run, and picks the events that explain its violation: faults, and what hosts did and noted around them. */
export class StoryTeller {
  private entries: Entry[] = [];
  private count = 0;
  /** What follows the note that a checker refused is no part of the story, though it be of the same instant. */
  private isOver = false;
  /** Latest first. */
  private readonly edges: { readonly t: number; readonly fault: FaultSpec; readonly began: boolean }[];

  constructor(
    faults: readonly FaultSpec[],
    private readonly violation: Violation,
  ) {
    this.edges = faults
      .flatMap((fault) => [fault.atNs, endOf(fault)].map((t, isEnd) => ({ t, fault, began: !isEnd })))
      .sort((a, b) => a.t - b.t)
      .reverse();
  }

  watch(hub: ObservationHub): void {
    const { requests, notes = [] } = this.violation;
    const weightOf = (request: number, usual: number): number => (requests.includes(request) ? WEIGHTS.accused : usual);
    const told = (observation: Observation<TracedFact>, weight: number): void =>
      this.add(observation, eventInWords(traceEventOf(observation)), weight);
    hub.of('torn').subscribe((torn) => told(torn, WEIGHTS.torn));
    hub.of('note').subscribe((note) => {
      const { t, actor, fact } = note;
      const last = notes.at(-1);
      const isRefused =
        t === last?.t && actor === last.host && fact.name === last.type && isDeepStrictEqual(fact.value, last.value);
      told(note, isRefused ? WEIGHTS.accused : WEIGHTS.note);
      this.isOver ||= isRefused;
    });
    hub.of('program').subscribe((program) => program.fact.state !== 'failed' && told(program, WEIGHTS.note));
    hub.of('arrival').subscribe((arrival) => {
      const { request, fact } = arrival;
      if (fact.op === 'write' || requests.includes(request))
        this.add(arrival, `asks to ${accessInWords(fact)}`, weightOf(request, WEIGHTS.write));
    });
    hub.of('request').subscribe((ended) => {
      const { op, failure } = ended.fact;
      const access = accessInWords(ended.fact);
      if (failure !== null) this.add(ended, `fails to ${access}: ${failure}`, WEIGHTS.upset);
      else this.add(ended, access.replace(/^write/, 'wrote'), weightOf(ended.request, WEIGHTS[op]));
    });
    hub.of('count').subscribe((counted) => {
      const { counter, drive } = counted.fact;
      if (counter === 'steals') this.add(counted, `takes ${drive} from the other port`, WEIGHTS.upset);
    });
    hub.of('keeping').subscribe((keeping) => {
      const { request, fact } = keeping;
      if (requests.includes(request))
        this.add(keeping, `keeps ${fact.drive} until it has had ${fact.wanted}`, WEIGHTS.accused);
    });
  }

  lines(): StoryLine[] {
    this.addFaultsUntil(this.violation.t);
    let next = 0;
    return this.best(LINES).map(({ t, actor, text, index }) => {
      const omitted = index - next;
      next = index + 1;
      return { t, actor, text, omitted };
    });
  }

  private add({ t, actor }: Observation, text: string, weight: number): void {
    if (this.isOver || t > this.violation.t) return;
    this.addFaultsUntil(t);
    this.push({ t, actor, text, weight });
  }

  private addFaultsUntil(nowNs: number): void {
    for (let edge = this.edges.at(-1); edge && edge.t <= nowNs; edge = this.edges.at(-1)) {
      this.edges.pop();
      const { type, target, options, forNs } = edge.fault;
      const length = forNs === null ? '' : `, for ${formatDuration(forNs)}`;
      const words = faultInWords({ fault: type, options });
      const text = edge.began ? `FAULT ${words}${length}` : `FAULT ENDS: ${words}`;
      this.push({ t: edge.t, actor: target, text, weight: WEIGHTS.fault, struck: target });
    }
  }

  private push(entry: Omit<Entry, 'index'>): void {
    if (this.entries.push({ ...entry, index: this.count++ }) > MOST_ENTRIES) this.entries = this.best(MOST_ENTRIES / 4);
  }

  /** An entry gains by being among the few that its actor made next to a fault, or last of all. */
  private best(most: number): Entry[] {
    const { entries } = this;
    const scores = entries.map(({ weight }) => weight);
    const spread = (from: number, step: number, struck: string | undefined): void => {
      const distances = new Map<string, number>();
      for (let at = from; entries[at] && !entries[at].struck; at += step) {
        const { actor, weight } = entries[at];
        const distance = distances.get(actor) ?? 0;
        distances.set(actor, distance + 1);
        const nearness = (struck === undefined || actor === struck ? REACH : REACH * 0.6) - 1.5 * distance;
        scores[at] = Math.max(scores[at], weight + nearness);
      }
    };
    entries.forEach(({ struck }, at) => struck && [-1, 1].forEach((step) => spread(at + step, step, struck)));
    spread(entries.length - 1, -1, undefined);
    const places = [...entries.keys()].sort((a, b) => scores[b] - scores[a] || b - a).slice(0, most);
    return places.sort((a, b) => a - b).map((at) => entries[at]);
  }
}
