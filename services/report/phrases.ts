import { traceLineOf, type Delivery } from '../../shared/bus/link.js';
import { RunningHash } from '../../shared/sim/digest.js';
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
const SLOTS = 4096;

export function phraseOf(from: string, to: string | null, words: string): Phrase {
  return { from, to, words: shortened(words, WORDS_CHARS), likeness: likenessOf(`${from} ${to ?? ''}`, words) };
}

/** Decoding a message costs many times what simulating it does, and a slow request says the same things over and over. */
export class Phrasebook {
  private readonly slots = new Array<{ low: number; high: number; phrase: Phrase } | undefined>(SLOTS).fill(undefined);

  lookUp(delivery: Delivery): Phrase {
    const { link, message } = delivery;
    const hash = new RunningHash();
    hash.text(link.subject);
    hash.fields(message);
    const { low, high } = hash;
    const known = this.slots[high & (SLOTS - 1)];
    if (known?.low === low && known.high === high) return known.phrase;
    const phrase = phraseOf(link.from, link.to, messageInWords(traceLineOf(delivery)));
    this.slots[high & (SLOTS - 1)] = { low, high, phrase };
    return phrase;
  }
}
