import type { DriveSpec } from '../../machines/common/spec.js';
import { nextFraction, seededRandom } from '../../shared/sim/random.js';
import type { Scenario } from './scenario.js';

export function randomPhase(seed: number, drive: string): number {
  return nextFraction(seededRandom(seed, `${drive} phase`));
}

/** A program may have set `phase` on a drive whose phase was once drawn. */
export function hasRandomPhase({ name, phase, phaseSeed }: DriveSpec): boolean {
  return typeof phaseSeed === 'number' && phase === randomPhase(phaseSeed, name);
}

/** Draws random phases again where a program has changed the seed, as in `{ ...scenario, seed: 5 }`. */
export function withCurrentPhases(scenario: Scenario): Scenario {
  const { seed } = scenario;
  const isStale = ({ phaseSeed }: DriveSpec): boolean => (phaseSeed ?? seed) !== seed;
  if (!scenario.drives.some(isStale)) return scenario;
  const drives = scenario.drives.map((drive) =>
    hasRandomPhase(drive) ? Object.assign({}, drive, { phase: randomPhase(seed, drive.name), phaseSeed: seed }) : drive,
  );
  return { ...scenario, drives };
}
