import { FAULT_TYPES } from '../../../machines/catalogue.js';
import type { FaultType } from '../../../machines/common/family.js';
import { targetKeysOf } from '../../../machines/common/faults.js';
import { pathsByHost, type Path } from '../../../machines/common/spec.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { Scenario } from '../../scenario/scenario.js';

/** One way from a host to a drive. */
export interface HostPath extends Path {
  readonly host: string;
}

/** A kind of fault with the part that it strikes, since a `power-loss` may strike either. */
export interface FaultForm {
  readonly type: string;
  readonly onHost: boolean;
  /** Whether other hosts go on meanwhile. */
  readonly hasRivals: boolean;
  /** Those on which it can be placed. */
  readonly paths: readonly HostPath[];
}

/** The parts of a scenario that its workloads use, which are all that is worth striking. */
export class Targets {
  readonly paths: readonly HostPath[];
  readonly forms: readonly FaultForm[];
  /** The hosts whose start may be moved, each with the latest `at` of its workloads that start at all. */
  readonly movable = new Map<string, number>();
  private readonly byActor = new Map<string, HostPath[]>();

  constructor(scenario: Scenario, kinds: readonly string[]) {
    const used = new Set<string>();
    for (const { streams, atNs } of scenario.workloads) {
      for (const { host, extents } of atNs < (scenario.durationNs ?? Infinity) ? streams : []) {
        this.movable.set(host, Math.max(this.movable.get(host) ?? 0, atNs));
        for (const { drive } of extents) used.add(`${host} ${drive}`);
      }
    }
    const hasRivals = this.movable.size > 1;
    // A lone host's start matters only against the scenario's own faults.
    if (!hasRivals && scenario.faults.length === 0) this.movable.clear();
    for (const [host] of scenario.starts) this.movable.delete(host);

    const all = [...pathsByHost(scenario)].flatMap(([host, paths]) => paths.map((path) => ({ ...path, host })));
    this.paths = all.filter(({ host, drive }) => used.size === 0 || used.has(`${host} ${drive.name}`));
    for (const path of this.paths) {
      for (const actor of [path.host, path.drive.name]) {
        if (!this.byActor.has(actor)) this.byActor.set(actor, []);
        this.byActor.get(actor)?.push(path);
      }
    }
    this.forms = kinds.flatMap((type) => {
      const fault = FAULT_TYPES.get(type) as FaultType;
      const paths = this.paths.filter(({ drive }) => fault.types?.includes(drive.type) ?? true);
      return paths.length === 0
        ? []
        : targetKeysOf(fault).map((key) => ({ type, onHost: key === 'host', hasRivals, paths }));
    });
  }

  /** Of a host, or of a drive. */
  pathsOf(actor: string): readonly HostPath[] {
    return this.byActor.get(actor) ?? [];
  }

  hostAt(drive: string, port: PortName): string | undefined {
    return this.pathsOf(drive).find((path) => path.port === port)?.host;
  }
}
