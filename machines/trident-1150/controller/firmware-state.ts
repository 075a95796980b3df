import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import type { CommandName } from '../codes.js';
import type { FromDrive } from '../links/cable.js';
import { ERROR } from '../links/status.js';
import type { ToFormatter } from '../links/user-bus.js';
import { NONE, type Registers } from './registers.js';
import type { SequencerEvent, TransferEnded } from './sequencer-state.js';

/** The events and context of the formatter's firmware. */

export type FirmwareEvent =
  ToFormatter | FromDrive | PowerEvent | TransferEnded | { readonly type: `do-${CommandName}` };

export interface Input {
  readonly io: Io;
  readonly self: Mailbox<FirmwareEvent>;
  readonly sequencer: Mailbox<SequencerEvent>;
  readonly registers: Registers;
}

export interface Context extends Input {
  /** The drive's status lines when the command arrived, and when that was. */
  lines: number;
  arrivedNs: number;
  /** The code of the command before, which a Select for unit status reports. */
  previousCode: number;
  block: SectorValue;
  /** The slot whose interrupt is presented, and when its RPS compare goes false. */
  interrupting: number;
  compareEndsNs: number;
  /** A bit for each slot that BITE is waiting for. */
  rezeroing: number;
  /** The other port has the drive that a power sequence named. */
  isShutOut: boolean;
}

export function firmwareContext(input: Input): Context {
  return {
    ...input,
    lines: 0,
    arrivedNs: 0,
    previousCode: ERROR.NONE,
    block: ZERO_SECTOR,
    interrupting: NONE,
    compareEndsNs: 0,
    rezeroing: 0,
    isShutOut: false,
  };
}
