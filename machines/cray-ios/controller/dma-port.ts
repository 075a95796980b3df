import type { Io } from '../../../shared/sim/actor.js';
import { FUNCTION_NS } from '../links/channel.js';

/** Assumed: four parcels every six clock periods, 853 Mbit/s. */
const BURST_PARCELS = 4;
const BURST_NS = FUNCTION_NS;

export const DMA_RESOURCE = 'dma';

/**
 * The DMA port that a DCU's four channels share. They take turns while their sectors pass, so only the piece that ends
 * a read, or begins a write, holds a channel up. The rest must merely fit in the sector's time.
 */
export interface DmaPort {
  /** When the pieces that channels wait for will have moved. */
  freeAtNs: number;
  /** When all that has been asked for would have moved, were it moved without a pause. */
  drainedAtNs: number;
}

export function idlePort(): DmaPort {
  return { freeAtNs: 0, drainedAtNs: 0 };
}

export function movingNs(parcels: number): number {
  return (parcels / BURST_PARCELS) * BURST_NS;
}

/**
 * Books `parcels`, and gives how long the `awaited` ones among them wait before they move: for other channels' turns,
 * and until no more than `slackNs` of work is left.
 */
export function bookPort(port: DmaPort, io: Io, parcels: number, awaited: number, slackNs = Infinity): number {
  const { nowNs } = io;
  const busyNs = movingNs(parcels);
  const endsInNs = Math.max(port.drainedAtNs - nowNs, 0) + busyNs;
  const waitNs = Math.max(port.freeAtNs - nowNs, endsInNs - slackNs, 0);
  port.freeAtNs = nowNs + waitNs + movingNs(awaited);
  port.drainedAtNs = nowNs + endsInNs;
  io.observe({ type: 'resource', name: DMA_RESOURCE, waitNs, busyNs, endsInNs });
  return waitNs;
}
