import type { Io } from '../../../shared/sim/actor.js';
import { DMA_RESOURCE } from '../dcu/dma-port.js';
import { FUNCTION_NS } from '../iop/channel-messages.js';

/**
 * The DMA port that a DCU-4's four channels share. They take turns a buffer at a time while their sectors pass, so
 * only a read's last buffer, or a write's first, holds a channel up. The rest must merely fit in the sector's time.
 */
export interface DmaPort {
  /** When the buffers that channels wait for will have moved. */
  freeAtNs: number;
  /** When all that has been asked for would have moved, were it moved without a pause. */
  drainedAtNs: number;
}

/** Assumed: four parcels every six clock periods. */
function movingNs(parcels: number): number {
  return (parcels / 4) * FUNCTION_NS;
}

/** Books `parcels`, and gives how long it is until the `awaited` ones among them have moved. */
export function bookPort(port: DmaPort, io: Io, parcels: number, awaited: number): number {
  const waitNs = Math.max(port.freeAtNs - io.nowNs, 0);
  const busyNs = movingNs(parcels);
  port.freeAtNs = io.nowNs + waitNs + movingNs(awaited);
  port.drainedAtNs = Math.max(port.drainedAtNs, io.nowNs) + busyNs;
  io.observe({ type: 'resource', name: DMA_RESOURCE, waitNs, busyNs, endsInNs: port.drainedAtNs - io.nowNs });
  if (waitNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs: waitNs });
  return port.freeAtNs - io.nowNs;
}

/** Whether the sector just booked cannot all move within `sectorNs`. */
export function hasFallenBehind(port: DmaPort, nowNs: number, sectorNs: number): boolean {
  return port.drainedAtNs - nowNs > sectorNs;
}
