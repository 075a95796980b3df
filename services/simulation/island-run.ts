import { expectedRequests } from '../../machines/common/host/workload.js';
import { InputError } from '../../shared/errors.js';
import type { Network } from '../../shared/sim/network.js';
import { ObservationHub } from '../../shared/sim/observations.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';
import { Observers, type ObserverOptions } from '../observer/observers.js';
import { Installation, type InstallOptions } from './installation.js';
import type { Island, Topology } from './topology.js';

export interface IslandOptions<O extends ObserverOptions | undefined> extends Omit<InstallOptions, 'hub'> {
  /** Undefined where the metrics and checkers run elsewhere, or are not needed. */
  readonly observers: O;
}

type ObserversFor<O> = O extends ObserverOptions ? Observers : undefined;

/** An island's actors and observers, built and ready at time 0. Every kind of run sets an island up through this. */
export class IslandRun<O extends ObserverOptions | undefined = ObserverOptions> {
  readonly hub = new ObservationHub();
  readonly observers: ObserversFor<O>;
  readonly installation: Installation;
  readonly network: Network;
  /** The time before which the scenario's events run. */
  readonly endNs: number;

  constructor(
    private readonly topology: Topology,
    readonly island: Island,
    { observers, ...options }: IslandOptions<O>,
  ) {
    const { hub } = this;
    this.endNs = topology.scenario.durationNs ?? MAX_TIME_NS;
    this.observers = (observers && new Observers(hub, topology.scenario, island, observers)) as ObserversFor<O>;
    try {
      this.installation = new Installation(topology, island, { ...options, hub });
    } catch (error) {
      this.observers?.close();
      throw error;
    }
    this.network = this.installation.network;
  }

  /** Gives the share that is done at a time: by the clock, or without a duration by the requests that have ended. */
  trackProgress(): (nowNs: number) => number {
    const { scenario, streams } = this.topology;
    if (scenario.durationNs !== null) return (nowNs) => Math.min(nowNs / this.endNs, 1);
    const own = [...this.installation.hosts.keys()].flatMap((host) => streams.get(host) ?? []);
    const expected = own.reduce((sum, { workload }) => sum + expectedRequests(workload), 0);
    let ended = 0;
    this.hub.of('request').subscribe(() => ended++);
    return () => (ended < expected ? ended / expected : 1);
  }

  /** Call when the events before `endNs` have run. It hands the observers the last instant. */
  finish(): void {
    if (this.topology.scenario.durationNs === null && this.network.nextTimeNs() !== Infinity) {
      throw new InputError(
        'The workloads had not ended at the limit of 100 days of virtual time; give the scenario a duration',
      );
    }
    this.network.flush();
  }

  close(): void {
    this.installation.close();
    this.observers?.close();
  }
}
