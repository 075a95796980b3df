import { linkPair, type Link } from '../../../shared/sim/link.js';
import { bytesOf, type SectorValue } from '../../../shared/disk/sector.js';
import { US } from '../../../shared/sim/time.js';
import type { ControllerSpec } from '../../common/spec.js';
import { BLOCK_BYTES } from '../codes.js';

/** What passes between the DECmate II's 6120 and the RD51D (section 3). The manual gives no times: all are assumed. */

export const BUS_KIND = 'decmate-bus';
export const BUS_PORT = 'bus';

/** An IOT acts on the controller halfway through. */
export const IOT_NS = 3 * US;
/** From RDSC or RDTD to DATA REQUEST. */
export const DATA_REQUEST_NS = 10 * US;
/** One turn of a word loop: the wait for DATA REQUEST, RDSR and RDTD. */
export const WORD_NS = DATA_REQUEST_NS + 2 * IOT_NS;

/** Data words: each by itself, or a block whose bytes go one to a word. */
export type Words = readonly number[] | SectorValue;

export function listOf(words: Words): readonly number[] {
  return typeof words === 'object' ? words : [...bytesOf(words, BLOCK_BYTES)];
}

export interface Iot {
  readonly code: number;
  readonly ac: number;
}

/** Issued back to back, and taken when the last is. `tag` comes back in the reply. */
export interface Iots {
  readonly type: 'iots';
  readonly tag: number;
  readonly list: readonly Iot[];
}

/**
 * `count` turns of the loop that waits for DATA REQUEST and issues RDSR and RDTD, taken when the last RDTD is. Each
 * turn takes `WORD_NS`, and nothing else can happen in the controller meanwhile, so one message can stand for them all.
 */
export interface WordLoop {
  readonly type: 'word-loop';
  readonly tag: number;
  readonly count: number;
  /** The AC at each RDTD. */
  readonly words: Words;
}

export type ToController = Iots | WordLoop;

export interface Flags {
  dataRequest: boolean;
  done: boolean;
  error: boolean;
  /** DONE, and the interrupt-enable mask. */
  interrupt: boolean;
}

export interface Reply extends Readonly<Flags> {
  readonly type: 'reply';
  readonly tag: number;
  /** Whether each skip instruction skipped, in order. */
  readonly skips: readonly boolean[];
  /** How many data words moved, either way, and those that came in. */
  readonly count: number;
  readonly words: Words;
}

/** `flags` is sent when DATA REQUEST or DONE is set. */
export type FromController = Reply | ({ readonly type: 'flags' } & Readonly<Flags>);

export function busLinks({ name, hosts: [host] }: ControllerSpec): Link[] {
  const [port, latencyNs] = [BUS_PORT, IOT_NS / 2];
  return linkPair(BUS_KIND, 'iot', { actor: host, port, latencyNs }, { actor: name, port, latencyNs });
}
