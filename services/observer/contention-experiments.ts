import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { MAX_BACKOFF_DOUBLINGS } from '../../machines/common/host/queue-deadlines.js';
import { usesDrive, type WorkloadSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { revolutionNs } from '../../shared/disk/rotation.js';
import { MS } from '../../shared/sim/time.js';
import type { Scenario } from '../scenario/scenario.js';
import { tryOn, type Experiment } from './experiment.js';
import { longestWaitNs, obstacleTo } from './obstacles.js';
import type { Result } from './result.js';
import type { Wait } from './waits.js';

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
    ...sharing.map((each) =>
      Math.max(longestRequestNs(scenario, each), 2 * each.stealAfterNs * Number(stealing.includes(each))),
    ),
  );
  const yields = tryOn(sharing, `yield=${inMs(Math.max(...sharing.map(yieldFor)))}`, '')[0];
  const [retry] = tryOn(stealing, 'onBusy=retry', 'take turns instead of stealing');
  return [
    ...tryOn(stealing, `stealAfter=${inMs(neededNs)}`, 'let a request finish before its drive is taken'),
    { ...retry, alsoSet: [...(retry.alsoSet ?? []), yields.set, ...(yields.alsoSet ?? [])] },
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
  const [set, ...alsoSet] = [
    ...(workload.onBusy === 'steal' ? [] : ['onBusy=steal']),
    ...(workload.stealAfterNs > waitNs / 2 ? [`stealAfter=${inMs(waitNs / 10)}`] : []),
  ].map((assignment) => `workloads.${workload.name}.${assignment}`);
  return set ? [{ set, alsoSet, why: 'take the drive from a holder that cannot let go' }] : [];
}

function againstRival({ workload, rival }: Wait): Experiment[] {
  if (!rival) return [];
  const { name, reserve, yieldNs, thinkNs, sectors, depth, rate, pattern } = rival;
  const [keeps, shorter] = [reserve === 'hold' || typeof reserve === 'number', Math.floor(sectors / 8)];
  const isClosed = rate === null && pattern !== 'trace';
  const leavesGaps = Math.max(yieldNs, isClosed && depth === 1 ? thinkNs : 0) > yieldFor(workload) / 2;
  const pause = `yield=${yieldFor(workload) / MS}ms`;
  const letGo = tryOn([rival], 'reserve=request', `${name} lets go after each request`);
  const isSized = shorter > 0 && !rival.sizes && pattern !== 'trace' && pattern !== 'program';
  return [
    ...(keeps ? letGo.map((each) => ({ ...each, alsoSet: leavesGaps ? [] : [`workloads.${name}.${pause}`] })) : []),
    ...(leavesGaps || reserve === 'hold'
      ? []
      : tryOn([rival], pause, `${name} pauses long enough for ${workload.name} to get in`)),
    ...(isSized && leavesGaps && reserve !== 'hold'
      ? tryOn([rival], `sectors=${shorter}`, `shorter turns: ${workload.name} waits less, and ${name} pays for it`)
      : []),
  ];
}

/** No policy helps a host that the drive cannot hear, unless it has another path. */
export function againstWait(scenario: Scenario, result: Result, wait: Wait): Experiment[] {
  const { workload, host, holder } = wait;
  const obstacle = obstacleTo(scenario, result, wait);
  if (obstacle?.kind === 'stranded') return steal(scenario, result, wait);
  if (obstacle === undefined) return holder === host ? [] : againstRival(wait);
  const isFixed = workload.path === 'a' || workload.path === 'b';
  return holder === host && isFixed ? tryOn([workload], 'path=failover', "use the drive's other port") : [];
}
