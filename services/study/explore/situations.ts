import { momentWeight, suitability } from './aim.js';
import type { Chooser } from './chooser.js';
import { situationOf, type Moment } from './moments.js';
import type { Outcome } from './runner.js';
import type { FaultForm } from './targets.js';
import type { Variation } from './variation.js';

/** A moment, and a run that is sure to reach it. */
export interface Aim {
  readonly variation: Variation;
  readonly moment: Moment;
}

/** Moments of one type that come as many requests after the same note. */
interface Situation {
  readonly examples: Aim[];
  seen: number;
  /** By form of fault. */
  readonly tries: number[];
  /** No run without faults has had it, so it is most likely part of a recovery. */
  needsFault: boolean;
}

const EXAMPLES_KEPT = 8;
const MOST_SITUATIONS = 1024;

/** Spreads faults over all the situations that runs have shown, so that a rare one is struck as often as a common one. */
export class Situations {
  private readonly all = new Map<string, Situation>();

  constructor(
    private readonly forms: readonly FaultForm[],
    private readonly maxFaults: number,
    private readonly choose: Chooser,
  ) {}

  learn({ variation, moments }: Outcome): void {
    const { faults } = variation;
    let upToNow: Variation = { ...variation, faults: [] };
    for (const moment of moments) {
      let begun = upToNow.faults.length;
      while (begun < faults.length && faults[begun].atNs <= moment.t) begun++;
      if (begun >= this.maxFaults) return;
      if (begun > upToNow.faults.length) upToNow = { ...variation, faults: faults.slice(0, begun) };
      this.add(upToNow, moment);
    }
  }

  /** What has been tried least is likeliest. */
  next(needsFault: boolean): (Aim & { readonly form: FaultForm }) | undefined {
    const { choose, forms } = this;
    const some = [...this.all.values()].filter((each) => each.needsFault === needsFault);
    if (some.length === 0) return undefined;
    // A type with few situations, as notes have, keeps its share.
    const alike = new Map<string, number>();
    for (const {
      examples: [{ moment }],
    } of some)
      alike.set(moment.type, (alike.get(moment.type) ?? 0) + 1);
    const weightOf = ({ examples: [{ moment }], tries }: Situation, index: number): number =>
      (momentWeight(moment.type) * suitability(forms[index], moment)) ** 2 /
      (1 + tries[index]) ** 2 /
      (alike.get(moment.type) as number);
    const indexes = [...forms.keys()];
    const situation = choose.weighted(some, (each) => indexes.reduce((sum, index) => sum + weightOf(each, index), 0));
    const index = choose.weighted(indexes, (each) => weightOf(situation, each));
    situation.tries[index]++;
    // The earlier of two leaves more time for recovery.
    const [one, other] = [choose.oneOf(situation.examples), choose.oneOf(situation.examples)];
    return { ...(one.moment.t <= other.moment.t ? one : other), form: forms[index] };
  }

  private add(variation: Variation, moment: Moment): void {
    const key = situationOf(moment);
    const needsFault = variation.faults.length > 0;
    let situation = this.all.get(key);
    if (situation ? situation.needsFault && !needsFault : this.all.size < MOST_SITUATIONS)
      this.all.set(key, (situation = { examples: [], seen: 0, tries: this.forms.map(() => 0), needsFault }));
    if (!situation || situation.needsFault !== needsFault) return;
    const place = situation.seen++ < EXAMPLES_KEPT ? situation.examples.length : this.choose.below(situation.seen);
    if (place < EXAMPLES_KEPT) situation.examples[place] = { variation, moment };
  }
}
