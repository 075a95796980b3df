import { traceLineOf, type Delivery } from '../../shared/sim/link.js';
import { likenessOf } from '../trace/fold.js';
import { messageInWords, shortened } from '../trace/words.js';

/** What one actor says to another, or with no receiver does. Steps of one `likeness` are repeats of one another. */
export interface Phrase {
  readonly from: string;
  readonly to: string | null;
  readonly words: string;
  readonly likeness: string;
}

const WORDS_CHARS = 240;
const PHRASES_KEPT = 4096;

export function phraseOf(from: string, to: string | null, words: string): Phrase {
  return { from, to, words: shortened(words, WORDS_CHARS), likeness: likenessOf(`${from} ${to ?? ''}`, words) };
}

/** A request that waits says the same things many thousand times, and their likeness is costly to work out. */
export class Phrasebook {
  private readonly known = new Map<string, Phrase>();

  lookUp(delivery: Delivery): Phrase {
    const { from, to } = delivery.link;
    const words = messageInWords(traceLineOf(delivery));
    let phrase = this.known.get(words);
    if (phrase?.from === from && phrase.to === to) return phrase;
    if (this.known.size >= PHRASES_KEPT) this.known.clear();
    this.known.set(words, (phrase = phraseOf(from, to, words)));
    return phrase;
  }
}
