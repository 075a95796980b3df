import type { Memory } from '../../../shared/disk/memory.js';
import type { Mailbox, Port } from '../../../shared/sim/actor.js';
import type { DriverLine } from '../../common/host/driver.js';
import type { Granted } from '../../common/turns.js';
import type { Computer, ToController } from '../links/channel.js';

/** What the drivers see of a computer's channels. Their chart is in `host/channel.ts`. */

/** What the channel tells the driver whose function it last sent. A driver spins for `accepted`; the rest interrupt. */
export interface ChannelEvent {
  readonly type: 'accepted' | 'interrupt' | 'timed-out';
}

/** A unit's driver. */
export interface ChannelUser {
  readonly driver: Mailbox<ChannelEvent | Granted>;
  readonly line: DriverLine;
}

/** A computer's end of its channels to one controller. */
export interface HostChannel {
  readonly port: Port<ToController>;
  readonly computer: Computer;
  readonly memory: Memory;
  /** The drivers that want the channel, in order. The first has it. */
  readonly users: ChannelUser[];
  /** Who sent the last function; null for the console. */
  sender: ChannelUser | null;
  /** The operation that has been started, and whether it has ended. */
  serial: number;
  address: number;
  timeoutNs: number;
  isAccepted: boolean;
  isMoved: boolean;
  /** The last block is in a buffer, and has not begun to stream to the disk. */
  isBlockWaiting: boolean;
  /** When the last block began to stream. */
  streamedNs: number;
  /** How often the controller has signalled that it lost power. */
  masterClears: number;
  /** What the last input stored. */
  parcels: number;
  value: number;
  overflow: boolean;
}

export type Operation =
  | {
      readonly type: 'send';
      readonly word: number;
      readonly untilNs: number;
      readonly queuedNs: number;
      readonly user: ChannelUser | null;
    }
  | { readonly type: 'input' | 'output'; readonly address: number; readonly timeoutNs: number };
