import { CONTROLLER_TYPES } from '../../machines/catalogue.js';
import { powerDependents } from '../../machines/common/faults.js';
import type { HostSoftware } from '../../machines/common/host/software.js';
import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import { pathsByHost, slotPort } from '../../machines/common/spec.js';
import type { ControllerSpec, DriveSpec, FaultSpec, Hardware, Path } from '../../machines/common/spec.js';
import { uplinkLinks } from '../../machines/common/uplink/link.js';
import { linkPair, type Link } from '../../shared/sim/link.js';
import { mayHaveChecker } from '../../shared/program/bundle.js';
import { compareNames } from '../../shared/sim/digest.js';
import { withCurrentPhases } from '../scenario/phase.js';
import type { Scenario } from '../scenario/scenario.js';
import { startingLate } from '../scenario/starts.js';

/** Actors joined by cables. Islands never wait for one another. */
export interface Island extends Hardware {
  readonly links: readonly Link[];
}

export function actorsOf({ hosts, controllers, drives, uplinks }: Hardware): string[] {
  return [...hosts, ...controllers, ...drives, ...uplinks].map(({ name }) => name);
}

/** Several islands as one, to run on one clock. */
export function joinIslands(islands: readonly Island[]): Island {
  return {
    hosts: islands.flatMap(({ hosts }) => hosts),
    controllers: islands.flatMap(({ controllers }) => controllers),
    drives: islands.flatMap(({ drives }) => drives),
    uplinks: islands.flatMap(({ uplinks }) => uplinks),
    links: islands.flatMap(({ links }) => links),
  };
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Who is joined to whom in a scenario, indexed so that any part of it can be built alone. */
export class Topology {
  readonly scenario: Scenario;
  /** Each actor's place in name order. */
  readonly ranks: ReadonlyMap<string, number>;
  /** In the order of their first hosts. */
  readonly islands: readonly Island[];
  /** These are all by actor. */
  readonly paths: ReadonlyMap<string, readonly Path[]>;
  readonly hostIndexes: ReadonlyMap<string, number>;
  readonly controllers = new Map<string, ControllerSpec[]>();
  readonly uplinks = new Map<string, string[]>();
  readonly slots = new Map<string, (DriveSpec | undefined)[]>();
  readonly streams = new Map<string, HostSoftware['streams'][number][]>();
  readonly faults = new Map<string, { readonly id: number; readonly fault: FaultSpec }[]>();
  private powerDependents: Map<string, string[]> | undefined;

  constructor(given: Scenario) {
    const scenario = (this.scenario = withCurrentPhases(given));
    this.ranks = new Map(
      actorsOf(scenario)
        .sort(compareNames)
        .map((name, rank) => [name, rank]),
    );
    this.paths = pathsByHost(scenario);
    this.hostIndexes = new Map(scenario.hosts.map(({ name }, index) => [name, index]));
    for (const controller of scenario.controllers) {
      for (const host of controller.hosts) append(this.controllers, host, controller);
      this.slots.set(
        controller.name,
        Array.from({ length: CONTROLLER_TYPES.of(controller).slots }, () => undefined),
      );
    }
    for (const drive of scenario.drives) {
      for (const { controller, slot } of drive.cables)
        (this.slots.get(controller) as (DriveSpec | undefined)[])[slot] = drive;
    }
    for (const { name, hosts } of scenario.uplinks) for (const host of hosts) append(this.uplinks, host, name);
    const starts = new Map(scenario.starts);
    for (const given of scenario.workloads) {
      // A host's streams of one workload share one spec.
      const late = new Map<string, WorkloadSpec>();
      for (const stream of given.streams) {
        const { host } = stream;
        if (starts.has(host) && !late.has(host)) late.set(host, startingLate(given, starts.get(host) as number));
        append(this.streams, host, { workload: late.get(host) ?? given, stream });
      }
    }
    scenario.faults.forEach((fault, id) => {
      for (const actor of this.recipientsOf(fault)) append(this.faults, actor, { id, fault });
    });
    this.islands = findIslands(scenario, linksOf(scenario), checkedHosts(scenario));
  }

  /** The actors that are told of a fault, its target first. */
  recipientsOf({ type, target }: FaultSpec): string[] {
    if (type !== 'power-loss') return [target];
    this.powerDependents ??= powerDependents(this.scenario);
    return [target, ...(this.powerDependents.get(target) ?? [])];
  }
}

function linksOf({ controllers, drives, uplinks }: Hardware): Link[] {
  const types = new Map(controllers.map((controller) => [controller.name, CONTROLLER_TYPES.of(controller)]));
  const cables = drives.flatMap(({ name, cables }) =>
    cables.flatMap(({ controller, slot, port }) => {
      const { kind, latencyNs } = (types.get(controller) as ReturnType<typeof CONTROLLER_TYPES.of>).cable;
      return linkPair(
        kind,
        port,
        { actor: controller, port: slotPort(slot), latencyNs },
        { actor: name, port, latencyNs },
      );
    }),
  );
  return [
    ...controllers.flatMap((controller) => CONTROLLER_TYPES.of(controller).links(controller)),
    ...cables,
    ...uplinks.flatMap(uplinkLinks),
  ];
}

/** A program's checker sees every note in order of time, so the hosts that can make notes must share a clock. */
function checkedHosts({ workloads, source }: Scenario): Set<string> {
  if (!source.programs.some(([, bundle]) => mayHaveChecker(bundle))) return new Set();
  return new Set(
    workloads.flatMap(({ program, streams }) => (program === null ? [] : streams.map(({ host }) => host))),
  );
}

/** The hosts in `together` come in one island, whether or not cables join them. */
function findIslands(hardware: Hardware, links: readonly Link[], together: ReadonlySet<string>): Island[] {
  type Growing = { [Part in keyof Island]: Island[Part][number][] };
  const outward = new Map<string, Link[]>();
  for (const link of links) append(outward, link.from, link);
  const islandOf = new Map<string, Growing>();
  const islands: Growing[] = [];
  let firstTogether: string | undefined;
  for (const { name } of hardware.hosts) {
    if (islandOf.has(name)) continue;
    const island: Growing = { hosts: [], controllers: [], drives: [], uplinks: [], links: [] };
    islands.push(island);
    const reached = new Set([name]);
    for (const actor of reached) {
      islandOf.set(actor, island);
      if (actor === (firstTogether ??= together.has(actor) ? actor : undefined))
        for (const host of together) reached.add(host);
      for (const link of outward.get(actor) ?? []) {
        island.links.push(link);
        reached.add(link.to);
      }
    }
  }
  for (const host of hardware.hosts) islandOf.get(host.name)?.hosts.push(host);
  for (const controller of hardware.controllers) islandOf.get(controller.name)?.controllers.push(controller);
  for (const drive of hardware.drives) islandOf.get(drive.name)?.drives.push(drive);
  for (const uplink of hardware.uplinks) islandOf.get(uplink.name)?.uplinks.push(uplink);
  return islands;
}
