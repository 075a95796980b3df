import { MachineryError } from '../../shared/errors.js';
import { withProgramMode } from '../scenario/scenario.js';
import { IslandRun } from '../simulation/island-run.js';
import { EVENTS_PER_BATCH, Pacer } from '../../shared/pacer.js';
import { actorsOf, Topology } from '../simulation/topology.js';
import type { RequestDetail } from './data.js';
import { RequestRecorder } from './request-recorder.js';

/** A request, and any actor of its island. */
export interface Wanted {
  readonly id: number;
  readonly near: string;
  /** Where that is known, it checks the replay. */
  readonly arrivedNs?: number;
}

export interface ReplayOptions {
  /** When the run ended. */
  readonly endNs: number;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: (share: number) => void;
}

/**
 * Which requests matter is known only when a run is over. Since a run is the same every time, their islands are run
 * again, here and each only until the last of them ends, and no message has to be kept or sent in the meantime.
 */
export async function replay(
  original: Topology,
  wanted: readonly Wanted[],
  { endNs, signal, onProgress }: ReplayOptions,
): Promise<RequestDetail[]> {
  const { scenario } = original;
  // What programs log has been printed once already.
  const hasPrograms = scenario.source.programs.length > 0;
  const topology = hasPrograms ? new Topology(withProgramMode(scenario, { isQuiet: true })) : original;
  const parts = topology.islands.flatMap((island) => {
    const actors = new Set(actorsOf(island));
    const ids = new Set(wanted.filter(({ near }) => actors.has(near)).map(({ id }) => id));
    return ids.size > 0 ? [{ island, ids }] : [];
  });
  const pacer = new Pacer(signal);
  const details: RequestDetail[] = [];
  for (const [index, { island, ids }] of parts.entries()) {
    const islandRun = new IslandRun(topology, island, { engine: 'compiled', observers: undefined });
    const { hub, network, endNs: limitNs } = islandRun;
    try {
      const recorder = new RequestRecorder(hub, network, ids, island, topology.scenario.faults);
      while (!recorder.isDone && network.run(limitNs, EVENTS_PER_BATCH) === EVENTS_PER_BATCH) {
        if (!pacer.isDue) continue;
        onProgress((index + Math.min(network.nowNs / endNs, 1)) / parts.length);
        await pacer.pause();
      }
      network.flush();
      details.push(...recorder.finish(endNs));
    } finally {
      islandRun.close();
    }
  }
  const isAsRun = ({ id, arrivedNs }: Wanted): boolean =>
    arrivedNs === undefined || details.some((detail) => detail.id === id && detail.arrivedNs === arrivedNs);
  if (!wanted.every(isAsRun))
    throw new MachineryError('The run went another way when replayed for --report; was an image or trace changed?');
  return details;
}
