import type { Memory } from '../../../shared/disk/memory.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { Mailbox, Port } from '../../../shared/sim/actor.js';
import type { Access, DriverLine } from '../../common/host/driver.js';
import type { DriveSpec } from '../../common/spec.js';
import { FUNCTION_NS, type ChannelFunction, type Flags, type ToChannel } from '../links/channel.js';

/** What the channel tells the program that works it. */
export type ProgramEvent =
  { readonly type: 'interrupt' } | { readonly type: 'reply'; readonly values: readonly number[] };

/** The IOP's end of an accumulator channel. */
export interface IopChannel {
  readonly port: Port<ToChannel>;
  /** The flags as last heard from the DCU, or as the last function issued must have left them. */
  readonly flags: Flags;
  /** The driver, if a workload uses this channel. */
  program: Mailbox<ProgramEvent> | null;
  /** The latest reply, and how many have come, for the console. */
  values: readonly number[];
  replies: number;
}

/** Issues functions back to back. With `reply`, the program is told what they loaded into the accumulator. */
export function issue(channel: IopChannel, list: readonly ChannelFunction[], reply = false): void {
  channel.flags.interrupt = false;
  channel.port.send({ type: 'functions', list, reply }, (list.length - 1) * FUNCTION_NS);
}

/** Likewise, where one of the functions sets Busy and clears Done. */
export function start(channel: IopChannel, list: readonly ChannelFunction[]): void {
  channel.flags.busy = true;
  channel.flags.done = false;
  issue(channel, list);
}

/** What the IOP gives the driver of one channel. */
export interface DriverWiring {
  readonly drive: DriveSpec;
  readonly line: DriverLine;
  readonly channel: IopChannel;
  readonly memory: Memory;
  /** The parcel address of the first of its two sector buffers. */
  readonly bufferAddress: number;
}

/**
 * How long to wait before clearing a channel, so as not to tear a write that was issued at `issuedNs` and then abandoned.
 * Two sectors may be outstanding, each of which may wait a revolution.
 */
export function writeSettlingNs({ channel, drive }: DriverWiring, issuedNs: number, nowNs: number): number {
  if (channel.flags.done || !channel.flags.busy) return 0;
  const sectorTurns = 1 / drive.geometry.sectorsPerTrack;
  return Math.max(issuedNs + Math.ceil(2 * (1 + sectorTurns) * revolutionNs(drive.rpm)) - nowNs, 0);
}

/** Reports that `sectors` of an access have moved: the first and then once a track, unless the queue wants each. */
export function reportProgress({ line, drive }: DriverWiring, access: Access, sectors: number): void {
  if (sectors === access.sectors) return;
  if (line.wantsEachSector || (sectors - 1) % drive.geometry.sectorsPerTrack === 0) {
    line.client.post({ type: 'progress', access, sectors });
  }
}
