import { CONTROLLER_TYPES, HOST_TYPES } from '../../machines/catalogue.js';
import { CPU_RESOURCE } from '../../machines/common/host/cpu.js';
import type { Hardware } from '../../machines/common/spec.js';
import { UPLINK_RESOURCE } from '../../machines/common/uplink/uplink.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { MS } from '../../shared/sim/time.js';
import { addBusy, busyShare, copyOfMeter, idleMeter, type BusyMeter, type EarliestEnd } from './busy-meter.js';
import { ByActor } from './by-actor.js';
import { addTo, valueOf, zeroSum, type ExactSum } from './exact-sum.js';
import type { ResourceResult } from './result.js';

export interface ResourceTally {
  readonly name: string;
  readonly busy: BusyMeter;
  readonly waitNs: ExactSum;
  uses: number;
}

/** Shared buses and data paths: how busy each was, and how long its users waited. */
export class ResourceMetrics {
  private readonly byOwner = new ByActor<ResourceTally[]>();

  constructor(
    hub: ObservationHub,
    { hosts, controllers, uplinks }: Hardware,
    warmupNs: number,
    earliestEnd: EarliestEnd,
  ) {
    const declare = (owner: string, names: readonly string[] = []): unknown =>
      this.byOwner.set(
        owner,
        names.map((name) => ({ name, busy: idleMeter(warmupNs), waitNs: zeroSum(), uses: 0 })),
      );
    for (const host of hosts)
      declare(host.name, [
        ...(HOST_TYPES.of(host).resources ?? []),
        ...(host.interruptCostNs > 0 ? [CPU_RESOURCE] : []),
      ]);
    for (const controller of controllers) declare(controller.name, CONTROLLER_TYPES.of(controller).resources);
    for (const uplink of uplinks) declare(uplink.name, [UPLINK_RESOURCE]);
    hub.of('resource').subscribe((observation) => {
      const { t, fact } = observation;
      const tally = this.tallyOf(observation, fact.name);
      addBusy(tally.busy, t + fact.endsInNs - fact.busyNs, t + fact.endsInNs, earliestEnd(t));
      if (t < warmupNs) return;
      tally.uses++;
      addTo(tally.waitNs, fact.waitNs);
    });
  }

  tallies(): [string, ResourceTally][] {
    return [...this.byOwner].flatMap(([owner, tallies]) =>
      tallies.map((tally): [string, ResourceTally] => [
        tally.name === UPLINK_RESOURCE ? owner : `${owner}.${tally.name}`,
        { name: tally.name, busy: copyOfMeter(tally.busy), waitNs: { ...tally.waitNs }, uses: tally.uses },
      ]),
    );
  }

  private tallyOf(use: Observation, name: string): ResourceTally {
    const tallies = this.byOwner.of(use) ?? [];
    for (let i = 0; i < tallies.length; i++) if (tallies[i].name === name) return tallies[i];
    throw new Error(`The type of ${use.actor} does not list ${name} among its resources`);
  }
}

export function resourceResult({ busy, waitNs, uses }: ResourceTally, warmupNs: number, endNs: number): ResourceResult {
  return { utilisation: busyShare(busy, warmupNs, endNs), meanWaitMs: uses === 0 ? 0 : valueOf(waitNs) / uses / MS };
}
