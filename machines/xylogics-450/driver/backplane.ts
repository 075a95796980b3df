import type { Memory } from '../../../shared/disk/memory.js';
import type { Mailbox, Port } from '../../../shared/sim/actor.js';
import { SECTOR_BYTES } from '../codes.js';
import type { FromBoard, Lines, RegisterAccess, ToBoard } from '../links/multibus.js';
import type { Job } from './job.js';
import type { Area } from './memory-map.js';

export type DispatcherEvent =
  | FromBoard
  | { readonly type: 'submit'; readonly job: Job }
  /** A unit's jobs have been aborted; or the 450 has lost power, and with it the chain and the drive sizes. */
  | { readonly type: 'aborted' | 'power-off' };

export interface SectorMoved {
  readonly type: 'sector-moved';
  readonly address: number;
}

/** The memory that the driver shares with the bus. */
export interface Backplane {
  readonly memory: Memory;
  readonly fittedBytes: number;
  /** The master whose message the bus is being given. */
  sender: number;
  /** The request that the driver's IOPB at each address serves, so that the board's work is put down to it. */
  readonly iopbRequests: Map<number, number>;
  /** The drivers whose data goes on over an uplink, and so must be followed sector by sector. */
  readonly watchers: { readonly area: Area; readonly driver: Mailbox<SectorMoved> }[];
}

/** Tells the driver whose buffer it is, if that is watching, of a sector that DMA has moved. */
export function noteSectorMoved({ watchers }: Backplane, address: number): void {
  for (const { area, driver } of watchers) {
    const isInBuffer = address >= area.buffer && address < area.buffer + area.bufferSectors * SECTOR_BYTES;
    if (isInBuffer) driver.post({ type: 'sector-moved', address });
  }
}

/** The processor's view of one board. */
export interface IoPort {
  readonly port: Port<ToBoard>;
  /** As last heard. */
  readonly lines: Lines;
  /** For each list not yet answered, whether the console sent it. */
  readonly isFromConsole: boolean[];
  /** The driver, if a workload uses this board. */
  driver: Mailbox<DispatcherEvent> | null;
  /** The console's answer, or null while it waits. */
  answer: number | null;
}

/** Makes accesses for the driver, which gets `xack` after the last. */
export function access(board: IoPort, accesses: readonly RegisterAccess[]): void {
  board.isFromConsole.push(false);
  board.port.send({ type: 'io', accesses });
}
