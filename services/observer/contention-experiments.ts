import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { MAX_BACKOFF_DOUBLINGS } from '../../machines/common/host/queue-deadlines.js';
import { usesDrive, writesBack, type WorkloadSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { revolutionNs } from '../../shared/disk/rotation.js';
import { MS } from '../../shared/sim/time.js';
import type { Scenario } from '../scenario/scenario.js';
import { together, tryOn, type Experiment } from './experiment.js';
import { longestWaitNs, blockingFaultOf } from './blocking-faults.js';
import type { Result } from './result.js';
import { isStuck, type Wait } from './waits.js';

/** What to try when hosts get in one another's way. Only what can help is offered. */

function inMs(ns: number): string {
  return `${Math.ceil(ns / MS)}ms`;
}

function drivesOf({ drives }: Scenario, { streams }: WorkloadSpec): DriveSpec[] {
  const used = new Set(streams.flatMap(({ extents }) => extents.map(({ drive }) => drive)));
  return drives.filter(({ name }) => used.has(name));
}

/** A pause that the waiter cannot miss between two of its attempts. */
function yieldFor({ onBusy, retryDelayNs }: WorkloadSpec): number {
  return 2 * retryDelayNs * (onBusy === 'backoff' ? 2 ** MAX_BACKOFF_DOUBLINGS : 1);
}

/** Generous: a full seek, and two revolutions for each track. A trace's or a program's sizes are not known here. */
function longestRequestNs(scenario: Scenario, workload: WorkloadSpec): number {
  const timesNs = drivesOf(scenario, workload).map(
    ({ seek, rpm, geometry }) =>
      seek.maxNs + 2 * Math.ceil(workload.sectors / geometry.sectorsPerTrack + 1) * revolutionNs(rpm),
  );
  return timesNs.reduce((most, ns) => Math.max(most, ns), 0);
}

function againstLivelock(scenario: Scenario, { violations }: Result): Experiment[] {
  const drives = new Set(
    violations.filter(({ kind }) => kind === 'livelock').map(({ actors }) => actors[actors.length - 1]),
  );
  const sharing = scenario.workloads.filter(({ streams }) =>
    streams.some((stream) => [...drives].some((drive) => usesDrive(stream, drive))),
  );
  const stealing = sharing.filter(({ onBusy }) => onBusy === 'steal');
  if (stealing.length === 0) return [];
  const neededNs = Math.max(
    ...sharing.map((workload) => longestRequestNs(scenario, workload)),
    ...stealing.map(({ stealAfterNs }) => 2 * stealAfterNs),
  );
  const pause = `yield=${inMs(Math.max(...sharing.map(yieldFor)))}`;
  return [
    ...tryOn(stealing, `stealAfter=${inMs(neededNs)}`, 'let a request finish before its drive is taken'),
    ...together(sharing, ['onBusy=retry', pause], 'take turns instead of stealing'),
  ];
}

/** Cures for what the checkers found. */
export function cures(scenario: Scenario, result: Result): Experiment[] {
  const { workloads, controllers } = scenario;
  const { violationCounts } = result;
  // Hosts that share a controller share its reservations, and no policy keeps them apart.
  const canExclude = controllers.every(({ hosts }) => hosts.length === 1);
  const updates = workloads.filter(({ pattern, reserve }) => pattern === 'update' && reserve !== 'transaction');
  const copies = workloads.filter(({ pattern }) => pattern === 'copy');
  return [
    ...(violationCounts['lost-update'] && canExclude
      ? tryOn(updates, 'reserve=transaction', 'keep the drive from each read to its write')
      : []),
    ...(violationCounts.deadlock
      ? tryOn(copies, 'reserve=request', 'let go of one drive before asking for the next')
      : []),
    ...(violationCounts.livelock ? againstLivelock(scenario, result) : []),
  ];
}

function steal(scenario: Scenario, result: Result, wait: Wait): Experiment[] {
  const { workload } = wait;
  if (!drivesOf(scenario, workload).every((drive) => DRIVE_TYPES.of(drive).canSteal)) return [];
  const waitNs = Math.min(longestWaitNs(result, wait), workload.giveUpAfterNs);
  const assignments = [
    ...(workload.onBusy === 'steal' ? [] : ['onBusy=steal']),
    ...(workload.stealAfterNs > waitNs / 2 ? [`stealAfter=${inMs(waitNs / 10)}`] : []),
  ];
  return together([workload], assignments, 'take the drive from a holder that cannot let go');
}

/** Whether the waiter sits through more than one of the rival's requests or transactions. */
function waitsOutSeveral(result: Result, wait: Wait, rival: WorkloadSpec): boolean {
  const [own, { requests, reads }] = [result.workloads[wait.workload.name], result.workloads[rival.name]];
  const turns = rival.reserve === 'transaction' && writesBack(rival) ? reads : requests;
  const waitNs = own.failed > 0 || isStuck(own) ? longestWaitNs(result, wait) : (own.breakdownMs.portWait ?? 0) * MS;
  const isBackToBack = (rival.rate === null && rival.trace === null) || wait.heldShare > 0.5;
  return isBackToBack && turns > 1 && waitNs > (wait.heldShare * result.virtualNs) / turns;
}

function againstRival(result: Result, wait: Wait): Experiment[] {
  const { workload, rival } = wait;
  if (!rival) return [];
  const { name, reserve, yieldNs, thinkNs, sectors, depth, rate, pattern } = rival;
  const gapNs = Math.max(yieldNs, rate === null && pattern !== 'trace' && depth === 1 ? thinkNs : 0);
  const isSeveral = waitsOutSeveral(result, wait, rival);
  const pause = gapNs <= yieldFor(workload) / 2 ? [`yield=${yieldFor(workload) / MS}ms`] : [];
  if (reserve === 'hold' || (typeof reserve === 'number' && reserve > 1 && isSeveral))
    return together([rival], ['reserve=request', ...pause], `${name} lets go after each request`);
  const waiter = workload.name === name ? 'its other host' : workload.name;
  if (isSeveral && pause.length > 0)
    return together([rival], pause, `${name} pauses long enough for ${waiter} to get in`);
  const shorter = Math.floor(sectors / 8);
  if (shorter === 0 || rival.sizes || pattern === 'trace' || pattern === 'program') return [];
  return tryOn([rival], `sectors=${shorter}`, `shorter turns: ${waiter} waits less, and ${name} pays for it`);
}

/** No policy helps a host that the drive cannot hear, unless it has another path. */
export function againstWait(scenario: Scenario, result: Result, wait: Wait): Experiment[] {
  const { workload, host, holder } = wait;
  const fault = blockingFaultOf(scenario, result, wait);
  if (fault?.kind === 'holder-stuck') return steal(scenario, result, wait);
  if (fault === undefined) return holder === host ? [] : againstRival(result, wait);
  const isFixed = workload.path === 'a' || workload.path === 'b';
  return fault.kind === 'unreachable' && holder === host && isFixed
    ? tryOn([workload], 'path=failover', "use the drive's other port")
    : [];
}
