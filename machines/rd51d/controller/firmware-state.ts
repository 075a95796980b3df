import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import type { Command, CommandName } from '../codes.js';
import type { Words } from '../links/bus.js';
import type { AccessReport, AccessRequest } from './disk-access-state.js';
import type { InterfaceCommand, InterfaceReport } from './interface.js';
import type { Registers } from './registers.js';

/** The events and context of the controller's firmware. */

export type FirmwareEvent = InterfaceReport | AccessReport | PowerEvent | { readonly type: CommandName | 'power-on' };

export interface Input {
  readonly io: Io;
  readonly self: Mailbox<FirmwareEvent>;
  readonly registers: Registers;
  readonly bus: Mailbox<InterfaceCommand>;
  readonly access: Mailbox<AccessRequest>;
}

export interface Context extends Input {
  command: Command;
  /** The data words that came with it. */
  words: Words;
  /** The unit and the block of control data that it has got to, and whether any unit has given it a directory. */
  unit: number;
  block: number;
  listed: boolean;
}
