import { momentWeight, suitability } from './aim.js';
import type { Chooser } from './chooser.js';
import { situationOf, variantOf, type Moment } from './moments.js';
import type { Outcome } from './runner.js';
import type { FaultForm } from './targets.js';
import type { Variation } from './variation.js';

/** A moment, and a run that is sure to reach it. */
export interface Aim {
  readonly variation: Variation;
  readonly moment: Moment;
}

/** A sample of moments that are alike. */
interface Group {
  readonly examples: Aim[];
  seen: number;
  /** By form of fault. */
  readonly tries: number[];
}

/** Moments of one type that come as many requests after the same note. */
interface Situation extends Group {
  /** No run without faults has had it, so it is most likely part of a recovery. */
  readonly needsFault: boolean;
  /** Those that have come under two seeds, and so not by chance, as a random sector does. */
  readonly variants: Map<string, Group>;
  /** The others, with their seed. */
  readonly onceSeen: Map<string, number>;
}

const EXAMPLES_KEPT = 8;
const MOST_SITUATIONS = 1024;
const MOST_VARIANTS = { kept: 64, onceSeen: 512 };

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
    const some = [...this.all.values()]
      .filter((each) => each.needsFault === needsFault)
      .flatMap((each): Group[] => (each.variants.size > 1 ? [each, ...each.variants.values()] : [each]));
    if (some.length === 0) return undefined;
    // A type with few groups, as notes have, keeps its share.
    const alike = new Map<string, number>();
    for (const { type } of some.map(({ examples }) => examples[0].moment)) alike.set(type, (alike.get(type) ?? 0) + 1);
    const weightOf = ({ examples: [{ moment }], tries }: Group, index: number): number =>
      (momentWeight(moment.type) * suitability(forms[index], moment)) ** 2 /
      (1 + tries[index]) ** 2 /
      (alike.get(moment.type) as number);
    const indexes = [...forms.keys()];
    const group = choose.weighted(some, (each) => indexes.reduce((sum, index) => sum + weightOf(each, index), 0));
    const index = choose.weighted(indexes, (each) => weightOf(group, each));
    group.tries[index]++;
    // The earlier of two leaves more time for recovery.
    const [one, other] = [choose.oneOf(group.examples), choose.oneOf(group.examples)];
    return { ...(one.moment.t <= other.moment.t ? one : other), form: forms[index] };
  }

  private add(variation: Variation, moment: Moment): void {
    const key = situationOf(moment);
    const needsFault = variation.faults.length > 0;
    let situation = this.all.get(key);
    if (situation ? situation.needsFault && !needsFault : this.all.size < MOST_SITUATIONS)
      this.all.set(key, (situation = { ...this.newGroup(), needsFault, variants: new Map(), onceSeen: new Map() }));
    if (!situation || situation.needsFault !== needsFault) return;
    this.sample(situation, variation, moment);
    const variant = !needsFault && this.variantFor(situation, variantOf(moment), variation.seed);
    if (variant) this.sample(variant, variation, moment);
  }

  private variantFor({ variants, onceSeen }: Situation, key: string, seed: number): Group | undefined {
    if (!variants.has(key) && variants.size < MOST_VARIANTS.kept) {
      if ((onceSeen.get(key) ?? seed) !== seed) variants.set(key, this.newGroup());
      else if (onceSeen.size < MOST_VARIANTS.onceSeen) onceSeen.set(key, seed);
    }
    return variants.get(key);
  }

  private newGroup(): Group {
    return { examples: [], seen: 0, tries: this.forms.map(() => 0) };
  }

  private sample(group: Group, variation: Variation, moment: Moment): void {
    const at = group.seen++ < EXAMPLES_KEPT ? group.examples.length : this.choose.below(group.seen);
    if (at < EXAMPLES_KEPT) group.examples[at] = { variation, moment };
  }
}
