import type { PortName } from '../../shared/sim/facts.js';
import { formatDuration } from '../../shared/sim/time.js';
import type { TraceEventOf } from '../../shared/sim/trace-event.js';
import type { DriveOutline, Outline } from '../page/outline.js';
import type { ActiveFault, Stall } from './protocol.js';
import type { ViewState } from './view-state.js';

const STALLS_SHOWN = 6;
const STOPPED_HOST = new Map([
  ['host-crash', 'has crashed'],
  ['host-pause', 'is paused'],
  ['power-loss', 'has no power'],
]);
const STOPPED_DRIVE = new Map([
  ['power-loss', 'has no power'],
  ['not-ready', 'is not ready'],
]);

type Arrival = TraceEventOf<'arrival'>;

/** Says whom or what each stalled request waits for, from the first moment, long before a checker would. */
export class StallFinder {
  private readonly hostsOf: ReadonlyMap<string, readonly string[]>;
  private readonly drives: ReadonlyMap<string, DriveOutline>;

  constructor(
    readonly outline: Outline,
    private readonly view: ViewState,
  ) {
    this.hostsOf = new Map(outline.controllers.map(({ name, hosts }) => [name, hosts]));
    this.drives = new Map(outline.drives.map((drive) => [drive.name, drive]));
  }

  /** One for each host and drive. Those that a fault causes come first. */
  stalls(): Stall[] {
    const faults = this.view.activeFaults;
    const found = new Map<string, Stall>();
    const seen = new Set<string>();
    // The oldest come first.
    for (const arrival of faults.length > 0 ? this.view.openRequests.values() : []) {
      const key = `${arrival.actor} ${arrival.drive}`;
      const cause = seen.size < seen.add(key).size && this.ownCause(arrival, faults);
      if (cause) found.set(key, this.stall(arrival.request, arrival.actor, arrival.drive, arrival.t, cause, true));
      if (found.size >= STALLS_SHOWN) break;
    }
    for (const drive of this.outline.drives) {
      const [key, stall] = (drive.cables.length > 1 && this.refused(drive, faults)) || [];
      if (key && stall && !found.has(key)) found.set(key, stall);
    }
    return [...found.values()].sort((a, b) => Number(b.isFault) - Number(a.isFault)).slice(0, STALLS_SHOWN);
  }

  private ownCause({ actor: host, drive }: Arrival, faults: readonly ActiveFault[]): string | undefined {
    const outline = this.drives.get(drive);
    const own = outline?.cables.filter(({ port }) => this.hostsAt(outline, port).includes(host)) ?? [];
    const isCutOff = own.length > 0 && own.every(({ port }) => isCut(faults, drive, port));
    return (
      stopOf(faults, host, STOPPED_HOST) ??
      stopOf(faults, drive, STOPPED_DRIVE) ??
      (isCutOff ? `its cable to port ${own[0].port} is cut` : undefined)
    );
  }

  private refused(drive: DriveOutline, faults: readonly ActiveFault[]): [key: string, stall: Stall] | undefined {
    const { mechanisms, nowNs } = this.view.source;
    const refusal = mechanisms.refusalAt(drive.name, nowNs);
    if (!refusal) return undefined;
    const { port, request, sinceNs } = refusal;
    const other = port === 'a' ? 'b' : 'a';
    const holders = this.hostsAt(drive, other);
    const host = this.view.openRequests.get(request)?.actor ?? this.hostsAt(drive, port).join(' or ');
    if (stopOf(faults, host, STOPPED_HOST)) return undefined;
    const stop = isCut(faults, drive.name, other)
      ? 'its cable is cut'
      : holders.map((holder) => stopOf(faults, holder, STOPPED_HOST)).find(Boolean);
    const holder = holders.length > 0 ? `${holders.join(' or ')} holds it, on port ${other}` : `port ${other} holds it`;
    const cause = stop ? `${holder}, and ${stop}` : holder;
    return [`${host} ${drive.name}`, this.stall(request, host || `port ${port}`, drive.name, sinceNs, cause, !!stop)];
  }

  private hostsAt({ cables }: DriveOutline, port: PortName): readonly string[] {
    return this.hostsOf.get(cables.find((cable) => cable.port === port)?.controller ?? '') ?? [];
  }

  private stall(
    request: number | null,
    host: string,
    drive: string,
    sinceNs: number,
    cause: string,
    isFault: boolean,
  ): Stall {
    const workload = this.view.openRequests.get(request)?.workload;
    const waited = formatDuration(Math.max(this.view.source.nowNs - sinceNs, 0));
    const who = workload ? `${workload} on ${host}` : host;
    return { request, text: `${who} waits for ${drive}: ${cause}.`, waited, isFault };
  }
}

function isCut(faults: readonly ActiveFault[], drive: string, port: PortName): boolean {
  return faults.some((each) => each.actor === drive && each.fault === 'cable-cut' && each.port === port);
}

function stopOf(faults: readonly ActiveFault[], actor: string, stops: ReadonlyMap<string, string>): string | undefined {
  const stop = faults.find((each) => each.actor === actor && stops.has(each.fault));
  return stop && `${actor} ${stops.get(stop.fault)}`;
}
