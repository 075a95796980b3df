import { seekNs } from '../../../../shared/disk/seek.js';
import { US } from '../../../../shared/sim/time.js';
import type { Access } from '../../../common/host/driver.js';
import { start } from '../channel.js';
import { cylinderOf, unitOf, UNKNOWN, wantedCylinder, type DriverState } from './driver-state.js';

/**
 * Overlapped seeks (HR-0077 section 4, DIA:5). Each unit serves its accesses in order, and one that must seek gives up
 * the channel until its arm should have arrived.
 */

/** With two accesses for each unit, an arm seldom lacks work. */
export const ACCESSES_PER_UNIT = 2;
/** Assumed: how soon the driver asks again about an arm that has not arrived. */
const ARM_POLL_NS = 500 * US;

/** Whether the current access may give up the channel, and one for another unit could use it. */
export function canOverlap(driver: DriverState): boolean {
  const { accesses, finished, recovery, unit } = driver;
  return finished === 0 && recovery === null && accesses.some(({ sector }) => unitOf(driver, sector) !== unit);
}

export function startOverlappedSeek(driver: DriverState): void {
  const { arms, unit, curve, io, model } = driver;
  const [arm, cylinder] = [arms[unit], wantedCylinder(driver)];
  arm.arrivesNs = io.nowNs + (arm.cylinder === UNKNOWN ? 0 : seekNs(curve, arm.cylinder, cylinder));
  arm.cylinder = cylinder;
  arm.maySeek = true;
  start(driver.channel, [{ type: 'DIA:5', acc: cylinder | model.seek.overlapped }]);
}

export function expectArmLater({ arms, unit, io }: DriverState): void {
  arms[unit].arrivesNs = io.nowNs + ARM_POLL_NS;
}

/** How long until it is worth asking whether a unit's arm has arrived. */
export function armWaitNs({ arms, io }: DriverState, unit: number): number {
  return arms[unit].maySeek ? Math.max(arms[unit].arrivesNs - io.nowNs, 0) : 0;
}

export function timeToWorkNs(driver: DriverState): number {
  return Math.min(...driver.accesses.map(({ sector }) => armWaitNs(driver, unitOf(driver, sector))));
}

/** Of each unit's oldest access: one whose seek is yet to start, or else the oldest whose arm should be there. */
export function nextAccess(driver: DriverState): Access {
  const units = driver.accesses.map(({ sector }) => unitOf(driver, sector));
  const due = driver.accesses.filter((_, i) => units.indexOf(units[i]) === i && armWaitNs(driver, units[i]) === 0);
  const needsSeek = ({ sector }: Access): boolean =>
    driver.arms[unitOf(driver, sector)].cylinder !== cylinderOf(driver, sector);
  return due.find(needsSeek) ?? due[0];
}
