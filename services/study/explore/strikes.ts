import { isDualPorted } from '../../../machines/common/host/workload.js';
import type { FaultSpec } from '../../../machines/common/spec.js';
import type { AccessBeganFact, PortName } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import type { Coverage, FaultCoverage } from './coverage.js';
import type { HostPath, Targets } from './targets.js';
import { endOf } from './variation.js';

/** A host is recovering from a fault until this many of its requests have ended well since. */
const RECOVERY_REQUESTS = 10;

interface Strike {
  readonly fault: FaultSpec;
  /** Those that it breaks or stops. */
  readonly paths: readonly HostPath[];
  readonly struck: Set<keyof FaultCoverage>;
}

function isOn({ paths }: Strike, host: string, drive: string): boolean {
  return paths.some((path) => path.host === host && path.drive.name === drive);
}

/** Counts the work of one run, and what each added fault struck. */
export class StrikeCounter {
  private readonly strikes: Strike[] = [];
  private readonly accesses: Observation<AccessBeganFact>[] = [];
  private readonly owners = new Map<string, PortName | null>();
  private readonly programs = new Set<string>();
  private readonly down = new Set<string>();
  /** By host: when its latest good requests ended. */
  private readonly ends = new Map<string, number[]>();

  constructor(
    hub: ObservationHub,
    private readonly targets: Targets,
    /** The scenario's own too. */
    private readonly allFaults: readonly FaultSpec[],
    private readonly coverage: Coverage,
  ) {
    hub.of('access-began').subscribe((began) => {
      this.accesses.push(began);
      this.noteWork(began.t, began.actor, began.fact.drive);
    });
    hub.of('access-ended').subscribe(({ request, fact }) => {
      const index = this.accesses.findIndex((began) => began.request === request && began.fact.drive === fact.drive);
      if (index >= 0) this.accesses.splice(index, 1);
    });
    hub.of('arrival').subscribe(({ t, actor, fact }) => this.noteWork(t, actor, fact.drive));
    hub.of('request').subscribe(({ t, actor, fact }) => {
      if (fact.failure !== null) return void coverage.failed++;
      coverage.requests++;
      if (!this.ends.has(actor)) this.ends.set(actor, []);
      const ends = this.ends.get(actor) as number[];
      if (ends.push(t) > RECOVERY_REQUESTS) ends.shift();
    });
    hub.of('note').subscribe(() => coverage.notes++);
    hub.of('reservation').subscribe(({ actor, fact }) => this.owners.set(actor, fact.owner));
    hub.of('program').subscribe(({ actor, fact }) => {
      if (fact.state === 'started') this.programs.add(actor);
      else this.programs.delete(actor);
    });
    hub.of('host').subscribe(({ actor, fact }) => (fact.up ? this.down.delete(actor) : this.down.add(actor)));
    hub.of('torn').subscribe(({ actor, fact }) => {
      const tears = ({ fault, paths }: Strike): boolean =>
        fault.type !== 'host-pause' && paths.some(({ drive, port }) => drive.name === actor && port === fact.port);
      this.strikes.findLast(tears)?.struck.add('torn');
    });
  }

  /** Call with the run stopped just before the fault. */
  begin(fault: FaultSpec): void {
    const { target, atNs, options } = fault;
    const paths = this.targets.pathsOf(target).filter(({ port }) => !('port' in options) || port === options.port);
    const strike: Strike = { fault, paths, struck: new Set() };
    this.strikes.push(strike);
    if (this.down.has(target)) return;
    const { struck } = strike;
    if (this.programs.has(target)) struck.add('other');
    for (const { actor, fact } of this.accesses) {
      if (!isOn(strike, actor, fact.drive)) continue;
      struck.add(fact.op);
      if (this.isRecovering(actor, atNs)) struck.add('recovery');
    }
    if (paths.some(({ drive, port }) => isDualPorted(drive) && this.owners.get(drive.name) === port))
      struck.add('reservation');
  }

  finish(endNs: number): void {
    for (const { fault, struck } of this.strikes) {
      const counts = this.coverage.faults[fault.type];
      if (struck.size > 1) struck.delete('other');
      if (struck.size === 0) counts.nothing++;
      for (const what of struck) counts[what]++;
      counts.added++;
      if (endOf(fault) < endNs) counts.ended++;
    }
  }

  private noteWork(t: number, host: string, drive: string): void {
    for (const strike of this.strikes)
      if (strike.struck.size === 0 && t <= endOf(strike.fault) && isOn(strike, host, drive)) strike.struck.add('other');
  }

  private isRecovering(host: string, nowNs: number): boolean {
    const ends = this.ends.get(host) ?? [];
    const sinceNs = ends.length < RECOVERY_REQUESTS ? 0 : ends[0];
    return this.allFaults.some(
      (fault) =>
        endOf(fault) > sinceNs &&
        endOf(fault) <= nowNs &&
        this.targets.pathsOf(fault.target).some((path) => path.host === host),
    );
  }
}
