import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { parseScenario, simulate } from '../../index.js';
import { withProgramMode } from '../../services/scenario/scenario.js';
import { packagePath } from '../../shared/package.js';
import { nextBelow, nextFraction, seededRandom } from '../../shared/sim/random.js';
import { example } from '../support/simulation.js';

/** Each example program, and the override that cures it. */
export const CURES = {
  lease: 'workloads.lease.params.fence=true',
  'write-ahead-log': 'workloads.bank.params.commitLast=true',
  mirror: 'workloads.mirror.params.logIntent=true',
  'disk-paxos': 'workloads.paxos.params.recover=true',
};

/** One to four faults at uniform times, lasting from 1 ms to 1 s. */
function faultsFor({ hosts, drives, durationNs }, seed) {
  const random = seededRandom(seed, 'faults');
  const pick = (list) => list[nextBelow(random, list.length)];
  return Array.from({ length: 1 + nextBelow(random, 4) }, () => {
    const [host, drive] = [pick(hosts).name, pick(drives)];
    const fault = pick([
      { type: 'host-crash', host },
      { type: 'host-pause', host },
      { type: 'power-loss', host },
      { type: 'power-loss', drive: drive.name },
      { type: 'cable-cut', drive: drive.name, port: pick(drive.cables).port },
    ]);
    return {
      ...fault,
      at: `${nextBelow(random, durationNs)}ns`,
      for: `${Math.round(1e6 * 1000 ** Math.sqrt(nextFraction(random)))}ns`,
    };
  });
}

/** Runs an example under one random schedule of faults after another, and gives each run's faults and result. */
export async function* underFaults(name, set, runs, firstSeed = 1) {
  const base = withProgramMode(example(`${name}.yaml`, { set }), { sharesContext: true });
  const document = parse(readFileSync(packagePath('examples', `${name}.yaml`), 'utf8'));
  const loadProgram = () => base.source.programs[0][1];
  for (let seed = firstSeed; seed < firstSeed + runs; seed++) {
    const faults = faultsFor(base, seed);
    yield { seed, faults, result: await simulate(parseScenario({ ...document, seed, faults }, { set, loadProgram })) };
  }
}
