import type { DriveOutageFact, HostFact, PortName } from '../../../shared/sim/facts.js';
import type { Observation } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';

/** A time during which a host, a cable or a drive was out of use. */
interface Outage {
  /** As `crashed`, or `cut`. */
  readonly state: string;
  readonly beganNs: number;
  endedNs: number;
  /** Faults may overlap. */
  faults: number;
}

const DRIVE_STATES = { 'cable-cut': 'cut', 'power-loss': 'without power', 'not-ready': 'not ready' };

/** The latest outage of each host, cable and drive, for a story to name. */
export class Outages {
  private readonly latest = new Map<string, Outage>();

  noteHost({ t, actor, fact: { state } }: Observation<HostFact>): void {
    const last = this.latest.get(actor);
    if (last) last.endedNs = Math.min(last.endedNs, t);
    if (state === 'running') return;
    const words = state === 'unpowered' ? 'without power' : state;
    this.latest.set(actor, { state: words, beganNs: t, endedNs: Infinity, faults: 1 });
  }

  noteDrive({ t, actor, fact: { fault, port, began } }: Observation<DriveOutageFact>): void {
    const key = `${actor} ${port ?? fault}`;
    const last = this.latest.get(key);
    if (last && last.faults > 0) {
      last.faults += began ? 1 : -1;
      if (last.faults === 0) last.endedNs = t;
    } else this.latest.set(key, { state: DRIVE_STATES[fault], beganNs: t, endedNs: Infinity, faults: 1 });
  }

  ofHost(host: string): Outage | undefined {
    return this.latest.get(host);
  }

  /** Of a port's cable, or of the whole drive. */
  ofDrive(drive: string, part: PortName | 'power-loss' | 'not-ready'): Outage | undefined {
    return this.latest.get(`${drive} ${part}`);
  }
}

export function isInForce(outage: Outage | undefined): boolean {
  return outage?.endedNs === Infinity;
}

/** As `iop0 has been paused since 2 s`, if it was so at any time from `fromNs` on. */
export function outageInWords(subject: string, outage: Outage | undefined, fromNs: number): string | undefined {
  if (outage === undefined || outage.endedNs < fromNs) return undefined;
  const { state, beganNs, endedNs } = outage;
  const began = formatDuration(beganNs);
  if (endedNs < Infinity)
    return `${subject} was ${state === 'crashed' ? 'down after a crash' : state} from ${began} to ${formatDuration(endedNs)}`;
  return state === 'crashed' ? `${subject} crashed at ${began}` : `${subject} has been ${state} since ${began}`;
}
