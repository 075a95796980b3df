import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { Media } from './media.js';

export interface CutWrite {
  readonly port: PortName;
  /** The data field's key in the media. */
  readonly key: number;
  /** The linear sector, or -1. */
  readonly sector: number;
  readonly data: SectorValue;
  /** How much of `data` was recorded. */
  readonly bytes: number;
}

/** Records a write that stopped in mid-sector, and tells the observers. */
export function tearSector(io: Pick<Io, 'observe'>, media: Media, { port, key, sector, data, bytes }: CutWrite): void {
  media.tear(key, data, bytes);
  io.observe({ type: 'torn', port, sector, bytes });
}

/** A format that was cut short may have replaced whole sectors, so the observers must hear of it as of one that ended. */
export function observeCutFormat(io: Pick<Io, 'observe'>, port: PortName): void {
  io.observe({ type: 'transfer', port, op: 'write', sector: -1, rotationNs: 0, transferNs: 0 });
}

/**
 * Turns the check bytes that fit a torn sector's data into ones that do not. Every bit is then wrong, which no short
 * burst explains, whatever the data. A flaw must not be applied on top, as the two together might look like one.
 */
export function spoilCheckBits(check: Uint8Array): void {
  check.forEach((byte, i) => (check[i] = ~byte));
}
