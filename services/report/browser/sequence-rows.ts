import { formatDuration, MS } from '../../../shared/sim/time.js';
import { count, counted } from '../../../shared/text/numbers.js';
import type { RequestDetail, Step, Turns } from '../data.js';

/** What a sequence diagram says, for the page's diagram and the saved one alike. */

export const TIME_HEADING = 'ms since arrival';
/** A pause or loop that takes this much of the latency is pointed out. */
const NOTABLE_SHARE = 0.1;

export interface StepRow {
  readonly kind: 'step';
  readonly time: string;
  readonly from: string;
  /** Null for something that one actor did. */
  readonly to: string | null;
  readonly words: string;
}

export interface PauseRow {
  readonly kind: 'pause' | 'omitted';
  readonly words: string;
}

export interface LoopRow {
  readonly kind: 'loop';
  readonly words: string;
  readonly isNotable: boolean;
  readonly rows: readonly (StepRow | PauseRow)[];
}

export type Row = StepRow | PauseRow | LoopRow;

function turnsInWords({ drive, requests, last }: Turns, isNamed: boolean): string {
  return `. ${count(requests)} requests held ${isNamed ? drive : 'the drive'} in turn; the last was request ${last}`;
}

export function rowsOf({ stepGroups, latencyNs }: RequestDetail): Row[] {
  const isNotable = (ns: number): boolean => ns > 0 && ns >= NOTABLE_SHARE * latencyNs;
  let lastNs = 0;
  const stepRows = ([atNs, from, to, words]: Step): (StepRow | PauseRow)[] => {
    const pauseNs = atNs - lastNs;
    lastNs = atNs;
    const step: StepRow = { kind: 'step', time: (atNs / MS).toFixed(3), from, to, words };
    return isNotable(pauseNs) ? [{ kind: 'pause', words: `${formatDuration(pauseNs)} pass` }, step] : [step];
  };
  return stepGroups.flatMap((group): Row[] => {
    if ('omitted' in group) {
      const words = `Thinned: ${counted(group.omitted, 'step')} over ${formatDuration(group.untilNs - lastNs)} are left out here`;
      lastNs = group.untilNs;
      return [{ kind: 'omitted', words }];
    }
    const { steps, times, untilNs, turns = [] } = group;
    const rows = steps.flatMap(stepRows);
    if (times === 1) return rows;
    lastNs = untilNs;
    const spanNs = untilNs - steps[0][0];
    const held = turns.map((each) => turnsInWords(each, turns.length > 1)).join('');
    const words = `${counted(times, 'time')} over ${formatDuration(spanNs)}; the first is shown${held}`;
    // A pause before its first step is no part of the loop.
    const before = rows.splice(0, rows[0].kind === 'pause' ? 1 : 0);
    return [...before, { kind: 'loop', words, isNotable: isNotable(spanNs), rows }];
  });
}
