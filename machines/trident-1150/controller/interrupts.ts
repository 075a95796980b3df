import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { Io } from '../../../shared/sim/actor.js';
import { SLOTS } from '../links/table.js';
import { logicalUnit, NONE, notePathWait, type Registers, type Slot } from './registers.js';

/** Attentions (3.3.3) and rotational position sensing (section 6). */

/** A bit for each logical unit whose attention is set. Those that the host has not seen yet were waiting for this. */
export function showAttentions(io: Io, registers: Registers): number {
  let bits = 0;
  for (let index = 0; index < SLOTS; index++) {
    const slot = registers.slots[index];
    if (!slot.attention) continue;
    bits |= 1 << logicalUnit(registers, index);
    if (slot.unseenSinceNs !== NONE && slot.request !== registers.request) {
      notePathWait(io, registers, slot.request, io.nowNs - slot.unseenSinceNs);
    }
    slot.unseenSinceNs = NONE;
  }
  return bits;
}

export function clearAttention(slot: Slot): void {
  slot.attention = slot.interruptDue = false;
}

export function hasInterruptDue(slot: Slot): boolean {
  return slot.interruptDue;
}

/** Among the slots that pass, the one with the lowest logical unit, or `NONE`. */
export function firstInPriority(
  registers: Registers,
  passes: (slot: Slot, nowNs: number) => boolean,
  nowNs: number,
): number {
  let best = NONE;
  for (let slot = 0; slot < SLOTS; slot++) {
    if (!passes(registers.slots[slot], nowNs)) continue;
    if (best === NONE || logicalUnit(registers, slot) < logicalUnit(registers, best)) best = slot;
  }
  return best;
}

export function sectorCount({ rpm, phase, rpsSectors }: Slot, nowNs: number): number {
  return Math.floor(angleAt(rpm, nowNs, phase) * rpsSectors);
}

/** A target past the drive's last sector never compares. */
function hasLiveTarget({ target, rpsSectors }: Slot): boolean {
  return target !== NONE && target < rpsSectors;
}

function compareBeginsNs({ rpm, phase, target, rpsSectors }: Slot, afterNs: number): number {
  return nextPassNs(rpm, afterNs + 1, target / rpsSectors, phase);
}

export function compareEndsNs({ rpm, phase, target, rpsSectors }: Slot, afterNs: number): number {
  return nextPassNs(rpm, afterNs + 1, ((target + 1) % rpsSectors) / rpsSectors, phase);
}

/** Asked of the edges and not of `sectorCount`, so that rounding cannot set it against the timers. */
export function isComparing(slot: Slot, nowNs: number): boolean {
  return hasLiveTarget(slot) && compareEndsNs(slot, nowNs) <= compareBeginsNs(slot, nowNs);
}

/** When a target next begins to compare, or Infinity. */
export function nextCompareNs({ slots }: Registers, nowNs: number): number {
  let firstNs = Infinity;
  for (const slot of slots) if (hasLiveTarget(slot)) firstNs = Math.min(firstNs, compareBeginsNs(slot, nowNs));
  return firstNs;
}

export function comparingUnits(registers: Registers, nowNs: number): number {
  let bits = 0;
  for (let slot = 0; slot < SLOTS; slot++) {
    if (isComparing(registers.slots[slot], nowNs)) bits |= 1 << logicalUnit(registers, slot);
  }
  return bits;
}

/** An acknowledged target. The wait until it first compared was for the disk; any more was for the formatter. */
export function takeTarget(io: Io, registers: Registers, slot: Slot): void {
  const { targetSetNs, request } = slot;
  const dueNs = isComparing(slot, targetSetNs) ? targetSetNs : compareBeginsNs(slot, targetSetNs);
  const missedNs = request === registers.request ? 0 : io.nowNs - dueNs;
  notePathWait(io, registers, request, missedNs);
  slot.rpsWaitNs = Math.min(io.nowNs - targetSetNs - missedNs, Math.ceil(revolutionNs(slot.rpm)));
  slot.target = NONE;
}

/** A target that the host gave up on was of no use, so all its time was a wait for the formatter. */
export function dropTarget(io: Io, registers: Registers, slot: Slot): void {
  if (slot.target !== NONE) notePathWait(io, registers, slot.request, io.nowNs - slot.targetSetNs);
  slot.target = NONE;
}
