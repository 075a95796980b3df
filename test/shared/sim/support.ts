import { compiledEngine } from '../../../shared/sim/compiled-engine.js';
import { Network } from '../../../shared/sim/network.js';
import { ObservationHub } from '../../../shared/sim/observations.js';
import { xstateEngine } from '../../../shared/sim/xstate-engine.js';

export const engines = { compiled: compiledEngine, xstate: xstateEngine() };

export function networkOf(engine, actors, links = [], hub = new ObservationHub()) {
  const ranks = new Map(actors.toSorted().map((name, rank) => [name, rank]));
  return new Network({ engine: engines[engine], actors, ranks, links, hub });
}
