import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Port } from '../../../shared/sim/actor.js';
import type { Computer, FromController, FunctionMessage, Input } from '../links/channel.js';

/** One computer's pair of channels. A request is outstanding until its time; 0 is none. */
export interface Line {
  readonly computer: Computer;
  readonly port: Port<FromController>;
  inputUntilNs: number;
  outputUntilNs: number;
  output: SectorValue;
  /** The workload request behind the latest of them, and when anything last moved. */
  request: number;
  activeNs: number;
  /** A function that waits for the other computer. */
  waiting: PendingFunction | null;
}

export interface PendingFunction {
  readonly line: number;
  readonly message: FunctionMessage;
  readonly request: number;
  readonly arrivedNs: number;
}

export interface Block {
  readonly data: SectorValue;
  readonly request: number;
}

/** Buffers A and B, and all else that the controller's channel logic and its sequencer share. */
export interface Buffers {
  readonly lines: readonly Line[];
  /** The function to be taken next. */
  due: PendingFunction | null;
  /** Whose function was taken last. */
  sender: Line;
  /** What is for the sender, oldest first, and whether the oldest has begun to go. */
  readonly inputs: Input[];
  isSending: boolean;
  /** The controller is in write mode; and a block that is not yet streaming to the disk. */
  takesOutput: boolean;
  block: Block | null;
}

/** What the channel logic tells the sequencer. */
export interface ChannelReport {
  readonly type: 'function-due' | 'input-requested' | 'responded' | 'block-buffered';
}

/** What the sequencer tells the channel logic: to look at the buffers again, or to drop the transfer under way. */
export interface MoverEvent {
  readonly type: 'buffers-changed' | 'mode-ended';
}
