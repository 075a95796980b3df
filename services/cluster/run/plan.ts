import type { Placement } from '../placement.js';
import { actorsOf, type Island, type Topology } from '../../simulation/topology.js';
import { expectedLoad } from './load.js';

/** Workers that share islands, directly or through one another, and so keep in step. Most are one worker alone. */
export interface SyncGroup {
  readonly workers: number[];
  readonly islands: Island[];
}

/** Who runs what. The coordinator and each worker work it out alike. */
export interface Plan {
  readonly workerOf: ReadonlyMap<string, number>;
  /** By worker. */
  readonly groups: readonly SyncGroup[];
  /** Whether any island is cut. If so, the observers run in the coordinator; if not, beside their islands. */
  readonly isCut: boolean;
}

/** The heaviest island first, each to the worker that has least so far. */
function balanced(topology: Topology, workers: number): Map<string, number> {
  const loads = new Array<number>(workers).fill(0);
  const workerOf = new Map<string, number>();
  const weighed = topology.islands.map((island) => ({ island, load: expectedLoad(topology, island) }));
  for (const { island, load } of weighed.sort((a, b) => b.load - a.load)) {
    const worker = loads.indexOf(Math.min(...loads));
    loads[worker] += load;
    for (const actor of actorsOf(island)) workerOf.set(actor, worker);
  }
  return workerOf;
}

/** In turn, along the cables from each host, so that neighbours part and even two workers cut an island. */
function roundRobin({ islands }: Topology, workers: number): Map<string, number> {
  const actors = islands.flatMap(({ hosts, links }) => [...new Set([hosts[0].name, ...links.map(({ to }) => to)])]);
  return new Map(actors.map((actor, turn) => [actor, turn % workers]));
}

export function planOf(topology: Topology, placement: Placement, workers: number): Plan {
  const workerOf = placement === 'islands' ? balanced(topology, workers) : roundRobin(topology, workers);
  const workersOf = (island: Island): number[] => actorsOf(island).map((actor) => workerOf.get(actor) as number);
  const groups = Array.from({ length: workers }, (_, worker): SyncGroup => ({ workers: [worker], islands: [] }));
  for (const island of topology.islands) {
    const [first, ...others] = new Set(workersOf(island).map((worker) => groups[worker]));
    for (const worker of others.flatMap((group) => group.workers)) {
      first.workers.push(worker);
      groups[worker] = first;
    }
    if (others.length > 0) first.workers.sort((a, b) => a - b);
  }
  for (const island of topology.islands) groups[workersOf(island)[0]].islands.push(island);
  return { workerOf, groups, isCut: groups.some((group) => group.workers.length > 1) };
}
