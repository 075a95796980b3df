import type { Mailbox } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { DriverCommand, DriverLine, DriverReport, Progress } from './driver.js';
import type { WorkloadSpec } from './workload.js';

/** What a host has given one controller to do. */
export interface ControllerLoad {
  pieces: number;
  /** Over the whole run. */
  sectors: number;
}

export interface RecoveryEvent {
  readonly type: 'recover' | 'reclaim';
}

/** One way to a drive, and what the host believes of it. The queue and the path's recovery take turns at its driver. */
export interface Route {
  readonly port: PortName;
  readonly driver: Mailbox<DriverCommand>;
  readonly line: DriverLine;
  readonly maxAccesses: number;
  readonly load: ControllerLoad;
  /** Null on a drive with one port, where a forgotten reservation harms nobody. */
  readonly recovery: Mailbox<RecoveryEvent | DriverReport | Progress> | null;
  /** Who hears the driver. */
  readonly listening: { chart: Mailbox<DriverReport | Progress> };
  /** It has asked for the drive, and is not known to have been refused or to have released it. */
  mayHold: boolean;
  /** It failed or fell silent, and has not answered since. */
  down: boolean;
  /** Recovery has the driver, and with `probing` has given it a command. */
  recovering: boolean;
  probing: boolean;
  probeEveryNs: number;
  /** When the host last wanted the drive. */
  wantedNs: number;
}

/** Has a path tried in the background until it answers, and freed of any reservation that it was left with. */
export function recover(route: Route, { pathTimeoutNs }: WorkloadSpec, nowNs: number): void {
  route.probeEveryNs = pathTimeoutNs;
  route.wantedNs = nowNs;
  if (route.recovering || route.recovery === null) return;
  route.recovering = true;
  route.listening.chart = route.recovery;
  route.recovery.post({ type: 'recover' });
}

/** Takes the driver back. Recovery goes on listening until the abort is through, so no late answer reaches the queue. */
export function reclaim(route: Route): void {
  if (!route.recovering) return;
  if (route.probing) route.driver.post({ type: 'abort' });
  route.recovering = route.probing = false;
  route.recovery?.post({ type: 'reclaim' });
}

export function isFixed({ path }: WorkloadSpec): boolean {
  return path === 'a' || path === 'b';
}

/** Chooses between a drive's two ports. `failover` keeps away from the one that was lost last. */
export function chooseRoute([a, b]: readonly Route[], { path }: WorkloadSpec, lastLost: PortName): Route {
  if (path === 'a') return a;
  if (path === 'b') return b;
  if (a.down !== b.down) return a.down ? b : a;
  if (path === 'failover' || a.down) return lastLost === 'a' ? b : a;
  return (a.load.pieces - b.load.pieces || a.load.sectors - b.load.sectors) <= 0 ? a : b;
}
