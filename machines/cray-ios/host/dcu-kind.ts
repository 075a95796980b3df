import type { AnyStateMachine } from 'xstate';
import type { TraceLine } from '../../../shared/sim/link.js';
import type { Memory } from '../../../shared/disk/memory.js';
import type { Assembly, Mailbox } from '../../../shared/sim/actor.js';
import type { ControllerType, DriveType } from '../../common/family.js';
import type { DriverCommand, DriverLine } from '../../common/host/driver.js';
import type { DriveSpec } from '../../common/spec.js';
import type { ChannelFunction } from '../links/channel.js';
import type { IopChannel, ProgramEvent } from './channel.js';

/** What the IOP gives the driver of one channel. */
export interface DriverWiring {
  readonly drive: DriveSpec;
  readonly line: DriverLine;
  readonly channel: IopChannel;
  readonly memory: Memory;
  /** The parcel address of the first of its two sector buffers. */
  readonly bufferAddress: number;
}

/** A kind of disk controller unit, with its drives and its driver. */
export interface DcuKind {
  readonly type: string;
  readonly controller: ControllerType;
  readonly drives: Readonly<Record<string, DriveType>>;
  readonly charts: readonly AnyStateMachine[];
  /** Every function that it has, as `DIA:14`. */
  readonly functions: readonly string[];
  addDriver(actor: Assembly, chart: string, wiring: DriverWiring): Mailbox<DriverCommand | ProgramEvent>;
  /** One of its functions in the manual's words. */
  describeFunction(fn: ChannelFunction): string;
  /** A message on one of its cables. */
  describeCable(line: TraceLine): string | undefined;
}
