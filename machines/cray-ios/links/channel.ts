import { linkPair, type Link } from '../../../shared/sim/link.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { ControllerSpec } from '../../common/spec.js';

/** What passes between an I/O Processor and a DCU: an accumulator channel for each slot, and one DMA port. */

/** From Cray's I/O Subsystem documentation. */
export const CLOCK_PERIOD_NS = 12.5;
/** HR-0077 section 3: allow 6 clock periods between functions. */
export const FUNCTION_NS = 6 * CLOCK_PERIOD_NS;
const OUTWARD_NS = 38;
const INWARD_NS = FUNCTION_NS - OUTWARD_NS;

export const SLOTS = 4;
export const PARCEL_BYTES = 2;
export const PARCEL_MASK = 0o177777;
export const SECTOR_PARCELS = 2048;
export const SECTOR_BYTES = SECTOR_PARCELS * PARCEL_BYTES;
export const MEMORY_PARCELS = 65536;

/** A channel function by its APML mnemonic, as `DIA:14`, with the accumulator. */
export interface ChannelFunction<T extends string = string> {
  readonly type: T;
  readonly acc: number;
}

export type ToChannel =
  /** Issued back to back, and taken when the last is. */
  | { readonly type: 'functions'; readonly list: readonly ChannelFunction[]; readonly reply: boolean }
  | { readonly type: 'master-clear' };

export interface Flags {
  busy: boolean;
  done: boolean;
  interrupt: boolean;
}

export type FromChannel =
  /** Sent when Done sets, or a chained sector ends. */
  | ({ readonly type: 'flags' } & Readonly<Flags>)
  /** `values` has what the functions that load the accumulator gave, in order. */
  | ({ readonly type: 'reply'; readonly values: readonly number[] } & Readonly<Flags>);

export type ToMemory =
  | { readonly type: 'dma-store'; readonly address: number; readonly parcels: number; readonly data: SectorValue }
  | { readonly type: 'dma-fetch'; readonly address: number; readonly parcels: number; readonly slot: number };

export interface FromMemory {
  readonly type: 'dma-data';
  readonly slot: number;
  readonly data: SectorValue;
}

export const CHANNEL_KIND = 'iop-channel';
export const DMA_KIND = 'iop-dma';

/** The name of a link's port, at the DCU and at the IOP alike. */
export function dcuPort(dcu: string, channel: number | 'dma'): string {
  return `${dcu}/${channel}`;
}

export function dcuLinks({ name, hosts: [iop] }: ControllerSpec): Link[] {
  return ([0, 1, 2, 3, 'dma'] as const).flatMap((channel) =>
    linkPair(
      channel === 'dma' ? DMA_KIND : CHANNEL_KIND,
      String(channel),
      { actor: iop, port: dcuPort(name, channel), latencyNs: OUTWARD_NS },
      { actor: name, port: dcuPort(name, channel), latencyNs: INWARD_NS },
    ),
  );
}
