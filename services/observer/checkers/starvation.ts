import type { Observable } from 'rxjs';
import type { Hardware } from '../../../machines/common/spec.js';
import { Broadcast } from '../../../shared/sim/broadcast.js';
import type { HostFact, PortName, PortWaitFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Violation } from '../violations.js';

interface Wait {
  readonly began: Observation<PortWaitFact>;
  /** How often the other port has taken the drive meanwhile. */
  retaken: number;
}

interface DriveState {
  /** The hosts behind each port. */
  readonly hosts: Record<PortName, readonly string[]>;
  /** The latest reservation, which may have ended. */
  holder: { readonly port: PortName; readonly sinceNs: number; readonly request: number } | null;
  /** Those not yet reported: at most one for each host. */
  waits: Wait[];
}

/**
 * A request has waited on a port for too long. Observers have no timers, so a wait is judged when its drive is next
 * heard of, before that news is taken in; the violation bears the time at which the limit passed.
 */
export class StarvationChecker {
  private readonly found = new Broadcast<Violation>();
  readonly violations$: Observable<Violation> = this.found.values$;
  private readonly drives = new Map<string, DriveState>();
  private readonly crashes = new Map<string, number>();

  constructor(
    hub: ObservationHub,
    { controllers, drives }: Hardware,
    private readonly limitNs: number,
  ) {
    const hostsOf = new Map(controllers.map(({ name, hosts }) => [name, hosts]));
    for (const { name, cables } of drives) {
      const hosts: DriveState['hosts'] = { a: [], b: [] };
      for (const { port, controller } of cables) hosts[port] = hostsOf.get(controller) ?? [];
      this.drives.set(name, { hosts, holder: null, waits: [] });
    }
    hub.of('port-wait').subscribe((began) => this.check(began.fact.drive, began.t).waits.push({ began, retaken: 0 }));
    hub.of('port-wait-ended').subscribe(({ t, actor, fact }) => {
      const drive = this.check(fact.drive, t);
      drive.waits = drive.waits.filter(({ began }) => began.actor !== actor);
    });
    hub.of('rejection').subscribe(({ t, actor }) => this.check(actor, t));
    hub.of('reservation').subscribe(({ t, actor, request, fact: { owner } }) => {
      const drive = this.check(actor, t);
      if (owner === null) return;
      drive.holder = { port: owner, sinceNs: t, request };
      for (const wait of drive.waits) if (wait.began.fact.port !== owner) wait.retaken++;
    });
    hub.of('host').subscribe((observation) => this.noteHost(observation));
  }

  checkAll(nowNs: number): void {
    for (const name of this.drives.keys()) this.check(name, nowNs);
  }

  private noteHost({ t, actor, fact }: Observation<HostFact>): void {
    this.checkAll(t);
    if (fact.up) this.crashes.delete(actor);
    else this.crashes.set(actor, t);
  }

  private check(name: string, nowNs: number): DriveState {
    const drive = this.drives.get(name) as DriveState;
    while (drive.waits.length > 0 && nowNs - drive.waits[0].began.t >= this.limitNs)
      this.found.next(this.violationOf(drive, drive.waits.shift() as Wait));
    return drive;
  }

  private violationOf({ hosts, holder }: DriveState, { began, retaken }: Wait): Violation {
    const { t, actor, request, fact } = began;
    const port = fact.port === 'a' ? 'b' : 'a';
    const rivals = hosts[port];
    const rival = `Port ${port} (${rivals.join(' and ')})`;
    const held = holder?.port === port ? holder : null;
    const since = held
      ? `${formatDuration(held.sinceNs)}${held.request > 0 ? `, for request ${held.request}` : ''}`
      : '';
    const crashed = rivals.find((host) => this.crashes.has(host));
    const story = [
      `Request ${request} of ${fact.workload} on ${actor} has waited ${formatDuration(this.limitNs)} for ${fact.drive}, since ${formatDuration(t)}.`,
      held && retaken === 0 && `${rival} has held it since ${since}.`,
      held &&
        retaken > 0 &&
        `${rival} let go and took it again ${counted(retaken, 'time')}, last at ${since}: ports do not queue.`,
      crashed && `${crashed} crashed at ${formatDuration(this.crashes.get(crashed) as number)}.`,
    ];
    return {
      kind: 'starvation',
      t: t + this.limitNs,
      actors: [...new Set([actor, ...rivals, fact.drive])],
      requests: held && held.request > 0 ? [request, held.request] : [request],
      message: story.filter(Boolean).join(' '),
    };
  }
}
