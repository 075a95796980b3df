import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Attention, DriveStatus, FromTrack } from '../links/cable.js';
import type { Words } from '../links/user-bus.js';
import type { Registers } from './registers.js';

/** The events and context of the formatter's read/write sequencer. */

export interface TransferEnded {
  readonly type: 'transfer-ended';
}

export type SequencerEvent =
  { readonly type: 'start' | 'abandon' } | FromTrack | DriveStatus | Attention | Words<'data-out'>;

export interface Input {
  readonly io: Io;
  readonly firmware: Mailbox<TransferEnded>;
  readonly registers: Registers;
}

export interface Context extends Input {
  record: number;
  recordWords: number;
  /** How much of the user word count has moved, and how much has not. */
  wordsDone: number;
  wordsLeft: number;
  buffered: boolean;
  /** The flags of the last ID found. */
  flags: number;
  hasLeftFirstTrack: boolean;
  /** The ID has been corrected, and is being found again. */
  reorienting: boolean;
  seekBeganNs: number;
}

export function sequencerContext(input: Input): Context {
  return {
    ...input,
    record: 0,
    recordWords: 0,
    wordsDone: 0,
    wordsLeft: 0,
    buffered: false,
    flags: 0,
    hasLeftFirstTrack: false,
    reorienting: false,
    seekBeganNs: 0,
  };
}
