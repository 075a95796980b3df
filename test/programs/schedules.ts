import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { createSimulation, parseScenario } from '../../index.js';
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

/** Half are aimed inside a sector that is being written after the last fault began. They last from 1 ms to 1 s. */
function nextFault({ hosts, drives, durationNs }, random, writes) {
  const pick = (list) => list[nextBelow(random, list.length)];
  const aim = nextBelow(random, 2) === 0 ? pick(writes.slice(0, pick([3, Infinity]))) : undefined;
  const [host, drive] = [pick(hosts).name, drives.find(({ name }) => name === aim?.actor) ?? pick(drives)];
  const fault = pick([
    { type: 'host-crash', host },
    { type: 'host-pause', host },
    { type: 'power-loss', host },
    { type: 'power-loss', drive: drive.name },
    { type: 'cable-cut', drive: drive.name, port: aim?.fact.port ?? pick(drive.cables).port },
  ]);
  const atNs = aim ? aim.t - nextBelow(random, aim.fact.transferNs) : nextBelow(random, durationNs);
  return { ...fault, at: `${atNs}ns`, for: `${Math.round(1e6 * 1000 ** Math.sqrt(nextFraction(random)))}ns` };
}

function observed(scenario) {
  const simulation = createSimulation(scenario);
  const seen = { writes: [], torn: 0 };
  simulation.observations$.subscribe((observation) => {
    const { type, op } = observation.fact;
    if (type === 'transfer' && op === 'write') seen.writes.push(observation);
    if (type === 'torn') seen.torn++;
  });
  simulation.step(scenario.durationNs);
  const result = simulation.result();
  simulation.close();
  return { ...seen, result };
}

/** Runs an example again and again with one more random fault, and afresh after the fourth. */
export function* underFaults(name, set, runs, seed = 1) {
  const base = withProgramMode(example(`${name}.yaml`, { set }), { sharesContext: true });
  const document = parse(readFileSync(packagePath('examples', `${name}.yaml`), 'utf8'));
  const loadProgram = () => base.source.programs[0][1];
  const random = seededRandom(seed, 'faults');
  for (let run = 0, faults = []; run < runs; run++) {
    const keys = { seed: seed + Math.floor(run / 5), faults };
    const { writes, torn, result } = observed(parseScenario({ ...document, ...keys }, { set, loadProgram }));
    yield { keys, torn, result };
    const later = writes.filter(({ t }) => t > parseInt(faults.at(-1)?.at ?? 0));
    faults = faults.length === 4 ? [] : [...faults, nextFault(base, random, later)];
  }
}
