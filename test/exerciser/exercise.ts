import { nextBelow, seededRandom } from '../../shared/sim/random.js';
import { driverGroups } from './driver-cases.js';
import { registerGroups } from './register-cases.js';
import { rigFor } from './rig.js';

/**
 * Exercises one type of drive. A group is a pair of operations, or an operation and a fault; its cases place the second
 * at each instant of the first. `sample` keeps that many cases, drawn from `seed`; `only` keeps groups by name.
 */
export function exercise(library, type, { only = /./, sample = undefined, seed = 1 } = {}) {
  const rig = rigFor(library, type);
  const groups = [...registerGroups(rig), ...driverGroups(rig)].filter(({ name }) => only.test(name));
  const random = seededRandom(seed, type);
  const pick = (items) => items[nextBelow(random, items.length)];
  const chosen =
    sample === undefined || groups.length === 0 ? groups : Array.from({ length: sample }, () => pick(groups));
  const failures = [];
  let cases = 0;
  for (const { name, instants, run } of chosen) {
    for (const timeNs of sample === undefined ? instants() : [pick(instants())]) {
      cases++;
      for (const problem of attempt(run, timeNs)) failures.push({ name, timeNs, problem });
    }
  }
  return { cases, failures };
}

function attempt(run, timeNs) {
  try {
    return run(timeNs);
  } catch (error) {
    return [`the simulation threw: ${error.message}`];
  }
}
