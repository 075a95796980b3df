import { traceLineOf, type Delivery } from '../../shared/sim/link.js';
import { shortened } from '../../shared/text/shorten.js';
import { repeatKeyOf } from '../trace/fold.js';
import { messageInWords } from '../trace/words.js';

/** What one actor says to another, or with no receiver does. Steps of one `repeatKey` are repeats of one another. */
export interface StepText {
  readonly from: string;
  readonly to: string | null;
  readonly words: string;
  readonly repeatKey: string;
}

const WORDS_CHARS = 240;
const TEXTS_KEPT = 4096;

/** Unless it `isExact`, a step repeats any that differs only in its numbers. */
export function stepTextOf(from: string, to: string | null, words: string, isExact = false): StepText {
  const route = `${from} ${to ?? ''}`;
  return {
    from,
    to,
    words: shortened(words, WORDS_CHARS),
    repeatKey: isExact ? route + words : repeatKeyOf(route, words),
  };
}

/** A request that waits says the same things many thousand times, and their key is costly to work out. */
export class StepTextCache {
  private readonly known = new Map<string, StepText>();

  lookUp(delivery: Delivery): StepText {
    const { from, to } = delivery.link;
    const words = messageInWords(traceLineOf(delivery));
    let text = this.known.get(words);
    if (text?.from === from && text.to === to) return text;
    if (this.known.size >= TEXTS_KEPT) this.known.clear();
    this.known.set(words, (text = stepTextOf(from, to, words)));
    return text;
  }
}
