import type { PortName } from '../../../shared/sim/facts.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';
import type { Targets } from './targets.js';
import { WritePlaces } from './write-places.js';

export const MOMENT_TYPES = ['write', 'sector', 'written', 'note', 'read', 'reserved', 'released', 'boot'] as const;

/** A stretch of one host's time in a run, from something that it did until the next. Faults are aimed at these. */
export interface Moment {
  /** `write` and `read` are their issue, `sector` is one passing under the heads, and `written` follows it. */
  readonly type: (typeof MOMENT_TYPES)[number];
  readonly t: number;
  lengthNs: number;
  readonly host: string;
  readonly drive: string | undefined;
  readonly port: PortName | undefined;
  readonly sector: number | undefined;
  /** The type of the host's latest note, which tells one step of a protocol from another. */
  readonly step: string;
  /** How many it has issued since that note, or since it booted. */
  readonly requests: number;
  /** The type of the host's moment before it. */
  readonly follows: Moment['type'] | undefined;
  /** Of a write: its first sector, or one that stands for all of a log. */
  readonly place: number | undefined;
}

/** Moments that share this are probably at one place in a host's code. */
export function situationOf({ type, requests, step }: Moment): string {
  return `${type} ${requests} ${step}`;
}

/** Tells apart those of one situation, since a rare step may have no note of its own. */
export function variantOf({ host, follows, drive, place }: Moment): string {
  return `${host} ${follows} ${drive} ${place}`;
}

/** Beyond this, a host is taken to be going round a loop. */
const REQUESTS_TOLD_APART = 8;
/** Past this many of one type, a sample is kept. */
const KEPT_OF_A_TYPE = 512;
/** So many are kept whatever their number, after a host or a drive has stopped or gone on. */
const KEPT_AFTER_FAULT = 48;
const MOST_AFTER_FAULTS = 2048;

/** Gathers the moments of a run, in bounded memory. */
export class MomentRecorder {
  /** When the last of them began. */
  lastNs = 0;
  private readonly samples = new Map<string, { seen: number; readonly kept: Moment[] }>();
  private readonly afterFaults: Moment[] = [];
  private owed = 0;
  private readonly latest = new Map<string, Moment>();
  private readonly holders = new Map<string, PortName>();
  /** Whose request each is, where two hosts share a port. */
  private readonly issuers = new Map<number, { readonly host: string; readonly place: number | undefined }>();
  private readonly places = new WritePlaces();
  private readonly random = seededRandom(0, 'moments');

  constructor(hub: ObservationHub, targets: Targets) {
    hub.of('arrival').subscribe(({ t, actor, request, fact }) => {
      const place = fact.op === 'write' ? this.places.of(fact) : undefined;
      this.issuers.set(request, { host: actor, place });
      this.add(fact.op, t, actor, fact.drive, undefined, fact.sector, place);
    });
    hub.of('request').subscribe(({ request }) => this.issuers.delete(request));
    hub.of('transfer').subscribe(({ t, actor, request, fact: { op, port, sector, transferNs } }) => {
      if (op !== 'write' || sector < 0) return;
      const { host = targets.hostAt(actor, port), place } = this.issuers.get(request) ?? {};
      this.add('sector', t - transferNs, host, actor, port, sector, place);
      this.add('written', t, host, actor, port, sector, place);
    });
    hub.of('reservation').subscribe(({ t, actor, fact: { owner } }) => {
      const port = owner ?? this.holders.get(actor);
      if (!port) return;
      this.holders.set(actor, port);
      this.add(owner ? 'reserved' : 'released', t, targets.hostAt(actor, port), actor, port, undefined);
    });
    hub.of('note').subscribe(({ t, actor, fact }) => {
      this.add('note', t, actor, undefined, undefined, undefined, undefined, fact.name);
    });
    hub.of('program').subscribe(({ t, actor, fact }) => {
      if (fact.state === 'started') this.add('boot', t, actor, undefined, undefined, undefined, undefined, '');
      else this.lastNs = t;
    });
    for (const type of ['host', 'drive-outage'] as const) hub.of(type).subscribe(() => (this.owed = KEPT_AFTER_FAULT));
    hub.of('request').subscribe(({ t }) => (this.lastNs = t));
  }

  /** In order of time. */
  moments(): Moment[] {
    return this.afterFaults.concat(...[...this.samples.values()].map(({ kept }) => kept)).sort((a, b) => a.t - b.t);
  }

  private add(
    type: Moment['type'],
    t: number,
    host: string | undefined,
    drive: string | undefined,
    port: PortName | undefined,
    sector: number | undefined,
    place?: number,
    note?: string,
  ): void {
    if (host === undefined) return;
    const before = this.latest.get(host);
    if (before) before.lengthNs = Math.max(t - before.t, 0);
    const issued = (before?.requests ?? 0) + Number(type === 'read' || type === 'write');
    const requests = note === undefined ? Math.min(issued, REQUESTS_TOLD_APART) : 0;
    const [step, follows] = [note ?? before?.step ?? '', before?.type];
    const moment = { type, t, lengthNs: 0, host, drive, port, sector, step, requests, follows, place };
    this.latest.set(host, moment);
    this.lastNs = Math.max(this.lastNs, t);
    if (this.owed-- > 0 && this.afterFaults.length < MOST_AFTER_FAULTS) return void this.afterFaults.push(moment);
    let sample = this.samples.get(type);
    if (!sample) this.samples.set(type, (sample = { seen: 0, kept: [] }));
    const at = sample.seen++ < KEPT_OF_A_TYPE ? sample.kept.length : nextBelow(this.random, sample.seen);
    if (at < KEPT_OF_A_TYPE) sample.kept[at] = moment;
  }
}
