import type { Observable } from 'rxjs';
import type { Hardware } from '../../../machines/common/spec.js';
import { Broadcast } from '../../../shared/sim/broadcast.js';
import type { HostFact, PortName, PortWaitFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Violation } from '../violations.js';
import { isInForce, outageInWords, Outages } from './outages.js';

interface Wait {
  readonly began: Observation<PortWaitFact>;
  /** When it will have lasted too long. A host that is paused is not waiting. */
  dueNs: number;
  /** How often the other port has taken the drive meanwhile. */
  retaken: number;
}

interface Holder {
  readonly port: PortName;
  readonly sinceNs: number;
  readonly request: number;
  releasedNs: number | null;
}

interface DriveState {
  /** The hosts behind each port. */
  readonly hosts: Record<PortName, readonly string[]>;
  /** The latest reservation, which may have ended. */
  holder: Holder | null;
  /** Those not yet reported: at most one for each host. */
  waits: Wait[];
}

/** Why a request has not had its drive, and which other hosts are involved. */
interface Cause {
  readonly sentences: readonly (string | false | undefined)[];
  readonly hosts: readonly string[];
  readonly request: number;
}

/**
 * A request has waited on a port for too long. Observers have no timers, so a wait is judged when its drive is next
 * heard of, before that news is taken in; the violation bears the time at which the limit passed.
 */
export class StarvationChecker {
  private readonly found = new Broadcast<Violation>();
  readonly violations$: Observable<Violation> = this.found.values$;
  private readonly drives = new Map<string, DriveState>();
  private readonly outages = new Outages();
  private readonly pausedSinceNs = new Map<string, number>();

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
    hub.of('port-wait').subscribe((began) => {
      this.check(began.fact.drive, began.t).waits.push({ began, dueNs: began.t + limitNs, retaken: 0 });
    });
    hub.of('port-wait-ended').subscribe(({ t, actor, fact }) => {
      const drive = this.check(fact.drive, t);
      drive.waits = drive.waits.filter(({ began }) => began.actor !== actor);
    });
    hub.of('rejection').subscribe(({ t, actor }) => this.check(actor, t));
    hub.of('reservation').subscribe(({ t, actor, request, fact: { owner } }) => {
      const drive = this.check(actor, t);
      if (owner === null) return void (drive.holder && (drive.holder.releasedNs = t));
      drive.holder = { port: owner, sinceNs: t, request, releasedNs: null };
      for (const wait of drive.waits) if (wait.began.fact.port !== owner) wait.retaken++;
    });
    hub.of('drive-outage').subscribe((outage) => {
      this.check(outage.actor, outage.t);
      this.outages.noteDrive(outage);
    });
    hub.of('host').subscribe((observation) => this.noteHost(observation));
  }

  checkAll(nowNs: number): void {
    for (const name of this.drives.keys()) this.check(name, nowNs);
  }

  private noteHost(observation: Observation<HostFact>): void {
    const { t, actor, fact } = observation;
    this.checkAll(t);
    this.outages.noteHost(observation);
    const pausedNs = t - (this.pausedSinceNs.get(actor) ?? t);
    if (fact.state === 'paused') this.pausedSinceNs.set(actor, t);
    else this.pausedSinceNs.delete(actor);
    for (const { waits } of this.drives.values())
      for (const wait of waits) if (wait.began.actor === actor) wait.dueNs += pausedNs;
  }

  private check(name: string, nowNs: number): DriveState {
    const drive = this.drives.get(name) as DriveState;
    for (const wait of drive.waits) {
      if (wait.dueNs > (this.pausedSinceNs.get(wait.began.actor) ?? nowNs)) continue;
      drive.waits = drive.waits.filter((other) => other !== wait);
      this.found.next(this.violationOf(drive, wait));
    }
    return drive;
  }

  private violationOf(drive: DriveState, wait: Wait): Violation {
    const { t, actor, request, fact } = wait.began;
    const cause = this.ownCause(wait) ?? this.otherPortCause(drive, wait);
    const opening = `Request ${request} of ${fact.workload} on ${actor} has waited ${formatDuration(this.limitNs)} for ${fact.drive}, since ${formatDuration(t)}`;
    return {
      kind: 'starvation',
      t: wait.dueNs,
      actors: [...new Set([actor, ...cause.hosts, fact.drive])],
      requests: cause.request > 0 ? [request, cause.request] : [request],
      message: `${[opening, ...cause.sentences].filter(Boolean).join('. ')}.`,
    };
  }

  private ownOutages({ began: { t, fact } }: Wait): [words: string | undefined, isInForce: boolean][] {
    const parts = [
      [`Its own cable, to port ${fact.port},`, fact.port],
      [fact.drive, 'power-loss'],
      [fact.drive, 'not-ready'],
    ] as const;
    return parts.map(([subject, part]) => {
      const outage = this.outages.ofDrive(fact.drive, part);
      return [outageInWords(subject, outage, t), part !== 'not-ready' && isInForce(outage)];
    });
  }

  /** While the drive cannot hear the request, what the other port does is beside the point. */
  private ownCause(wait: Wait): Cause | undefined {
    const words = this.ownOutages(wait).find(([, isNow]) => isNow)?.[0];
    return words === undefined
      ? undefined
      : { sentences: [`${words}, so the drive cannot answer`], hosts: [], request: 0 };
  }

  private otherPortCause({ hosts, holder }: DriveState, wait: Wait): Cause {
    const { drive, port: own } = wait.began.fact;
    const earlier = this.ownOutages(wait).map(([words]) => words);
    if (holder === null || holder.port === own) return { sentences: earlier, hosts: [], request: 0 };
    const { port, sinceNs, request, releasedNs } = holder;
    const rival = `Port ${port} (${hosts[port].join(' and ')})`;
    const since = `${formatDuration(sinceNs)}${request > 0 ? `, for request ${request}` : ''}`;
    const stops = [
      [`The cable to port ${port}`, this.outages.ofDrive(drive, port)] as const,
      ...hosts[port].map((host) => [host, this.outages.ofHost(host)] as const),
    ].map(([subject, outage]) => {
      const words = outageInWords(subject, outage, Math.min(sinceNs, wait.began.t));
      return words && isInForce(outage) && releasedNs === null ? `${words}, so the drive cannot be released` : words;
    });
    const sentences = [
      wait.retaken > 0 &&
        `${rival} let go and took it again ${counted(wait.retaken, 'time')}, last at ${since}: ports do not queue`,
      wait.retaken === 0 && `${rival} ${releasedNs === null ? 'has held it since' : 'held it from'} ${since}`,
      ...stops,
      releasedNs !== null &&
        `It has been free since ${formatDuration(releasedNs)}, but the request has not asked again`,
      ...earlier,
    ];
    return { sentences, hosts: hosts[port], request };
  }
}
