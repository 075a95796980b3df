import { CPU_RESOURCE } from '../../machines/common/host/cpu.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { revolutionNs } from '../../shared/disk/rotation.js';
import { formatDuration, MS } from '../../shared/sim/time.js';
import { counted, percent } from '../../shared/text/numbers.js';
import type { Scenario } from '../scenario/scenario.js';
import type { BreakdownPart } from './requests.js';
import type { DriveResult, ResourceResult, Result, WorkloadResult } from './result.js';

export type Limit = 'reservation' | 'path' | 'revolutions' | 'positioning' | 'transfer' | 'overhead' | 'none';

export interface Bottleneck {
  readonly limit: Limit;
  readonly words: string;
}

/** A part that is busy for this share of the time counts as saturated. */
const SATURATED = 0.8;
/** A path that would be this busy, were no sector missed, is why they are. */
const OVERLOADED = 0.9;
/** A cause that takes this share of the time is worth naming. */
const LARGE = 0.25;

function largest<T>(all: Readonly<Record<string, T>>, size: (item: T) => number): [string, T] | undefined {
  return Object.entries(all).reduce<[string, T] | undefined>(
    (best, next) => (best && size(best[1]) >= size(next[1]) ? best : next),
    undefined,
  );
}

/** The share of a request's service, that is its time out of the queue, that went on one part. */
function shareOf({ latencyMs, breakdownMs }: WorkloadResult, part: BreakdownPart): number {
  return (breakdownMs[part] ?? 0) / ((latencyMs.mean ?? 0) - (breakdownMs.queue ?? 0) || 1);
}

function idleReservation({ drives }: Result, measuredMs: number): Bottleneck | undefined {
  const heldShare = ({ ports }: DriveResult): number => ports.a.reservedShare + ports.b.reservedShare;
  const idleShare = (drive: DriveResult): number =>
    drive.ports.a.rejections + drive.ports.b.rejections > 0 ? heldShare(drive) - drive.utilisation : 0;
  const [name, drive] = largest(drives, idleShare) as [string, DriveResult];
  if (idleShare(drive) < LARGE) return undefined;
  const words =
    `The bottleneck was the reservation of ${name}: it was held ${percent(heldShare(drive))} of the time but busy ` +
    `only ${percent(drive.utilisation)}, so it stood idle for ${formatDuration(idleShare(drive) * measuredMs * MS)} ` +
    `with the other port shut out.`;
  return { limit: 'reservation', words };
}

/** The busiest of the shared paths for which anything waited. */
function busiestPath(
  { resources }: Result,
  counts: (name: string) => boolean = () => true,
): [string, ResourceResult] | undefined {
  const contended = Object.entries(resources).filter(([name, { meanWaitMs }]) => meanWaitMs > 0 && counts(name));
  return largest(Object.fromEntries(contended), ({ utilisation }) => utilisation);
}

function pathWords({ uplinks }: Scenario, name: string): string {
  if (uplinks.some((uplink) => uplink.name === name)) return `the uplink ${name}`;
  return name.endsWith(`.${CPU_RESOURCE}`) ? `the processor ${name}` : `the shared path ${name}`;
}

/** An uplink or a processor that is full limits all below it, though drives that wait for sectors look busier still. */
function fullAbove(scenario: Scenario, result: Result, driveShare: number): Bottleneck | undefined {
  const above = Object.entries(result.resources).filter(
    ([name]) => !name.includes('.') || name.endsWith(`.${CPU_RESOURCE}`),
  );
  const [name, resource] = largest(Object.fromEntries(above), ({ utilisation }) => utilisation) ?? [];
  if (!name || !resource) return undefined;
  const { utilisation, meanWaitMs } = resource;
  const part = name.includes('.') ? 'overhead' : 'pathWait';
  const isLimit =
    utilisation > driveShare &&
    (utilisation >= SATURATED || (utilisation >= LARGE && shareOf(result.total, part) >= LARGE));
  if (utilisation < OVERLOADED && !isLimit) return undefined;
  return { limit: 'path', words: busyPathWords(pathWords(scenario, name), { utilisation, meanWaitMs }, driveShare) };
}

function busyPathWords(path: string, { utilisation, meanWaitMs }: ResourceResult, driveShare: number): string {
  return (
    `The bottleneck was ${path}, busy ${percent(utilisation)} of the time. Its users waited ` +
    `${formatDuration(meanWaitMs * MS)} for each turn, and the busiest drive worked ${percent(driveShare)} of the time.`
  );
}

function sharedPath(scenario: Scenario, result: Result, driveShare: number): Bottleneck | undefined {
  const busiest = busiestPath(result);
  if (!busiest) return undefined;
  const [name, { utilisation }] = busiest;
  const isContended = utilisation > driveShare || shareOf(result.total, 'pathWait') >= LARGE;
  if (utilisation < SATURATED || !isContended) return undefined;
  return { limit: 'path', words: busyPathWords(pathWords(scenario, name), busiest[1], driveShare) };
}

/** Drives that overload a shared path miss sectors, and then leave it idle, so its utilisation alone would hide it. */
function overloadedPath({ controllers, workloads }: Scenario, result: Result, drive: DriveSpec): string | undefined {
  const cabled = controllers.filter(({ name }) => drive.cables.some(({ controller }) => controller === name));
  const owners = cabled.flatMap(({ name, hosts }) => [name, ...hosts]);
  const busiest = busiestPath(result, (name) => owners.includes(name.split('.')[0]));
  const user = workloads.find(({ streams }) =>
    streams.some(({ extents }) => extents.some((on) => on.drive === drive.name)),
  );
  const streaming = user ? shareOf(result.workloads[user.name], 'transfer') : 0;
  return busiest && streaming > 0 && busiest[1].utilisation / streaming >= OVERLOADED ? busiest[0] : undefined;
}

function lostRevolutions(scenario: Scenario, result: Result, measuredMs: number): Bottleneck | undefined {
  const [name, { lostRevolutions: lost }] = largest(result.drives, (drive) => drive.lostRevolutions) as [
    string,
    DriveResult,
  ];
  const spec = scenario.drives.find((drive) => drive.name === name) as DriveSpec;
  const share = (lost * revolutionNs(spec.rpm)) / MS / measuredMs;
  if (share < LARGE) return undefined;
  const loss = `${name} waited a whole turn for the very next sector ${counted(lost, 'time')}, ${percent(Math.min(share, 1))} of the time`;
  const path = overloadedPath(scenario, result, spec);
  return path
    ? {
        limit: 'path',
        words: `The bottleneck was ${pathWords(scenario, path)}, which cannot carry all its drives at full speed: ${loss}.`,
      }
    : { limit: 'revolutions', words: `The bottleneck was lost revolutions: ${loss}, because it was asked too late.` };
}

function busyDrive(result: Result, name: string): Bottleneck | undefined {
  const { utilisation, ports, workMs } = result.drives[name];
  if (utilisation < SATURATED) return undefined;
  const { seek, rotation, transfer } = workMs;
  const work = seek + rotation + transfer || 1;
  const others = Object.values(result.drives).filter((drive) => drive.utilisation >= SATURATED).length - 1;
  const words = [
    `The bottleneck was the drive ${name}, busy ${percent(utilisation)} of the time`,
    others > 0 ? `, with ${others} more over ${percent(SATURATED)}.` : '.',
    ` Its work was ${percent(seek / work)} seeking, ${percent(rotation / work)} rotation and ${percent(transfer / work)} transfer.`,
    ports.a.rejections > 0 && ports.b.rejections > 0
      ? ' Its two ports take turns, so what one gains the other loses.'
      : '',
  ];
  return { limit: transfer >= seek + rotation ? 'transfer' : 'positioning', words: words.join('') };
}

function unsaturated({ faults }: Scenario, result: Result, name: string): Bottleneck {
  const busiest = `the busiest drive, ${name}, worked ${percent(result.drives[name].utilisation)} of the time`;
  const overhead = shareOf(result.total, 'overhead');
  if (overhead >= LARGE) {
    const words = `The bottleneck was the host and controller, whose overhead took ${percent(overhead)} of each request's service; ${busiest}.`;
    return { limit: 'overhead', words };
  }
  const pace = faults.length > 0 ? 'The workloads or the faults set the pace' : 'The workloads set the pace';
  const cause = result.total.failed > 0 ? 'Requests failed' : pace;
  return { limit: 'none', words: `There was no bottleneck: ${busiest}. ${cause}.` };
}

/** What limited a run: the first of these causes that is large enough. Null where nothing was asked of any drive. */
export function bottleneckOf(scenario: Scenario, result: Result): Bottleneck | null {
  const { requests, failed, unfinished } = result.total;
  const busiest = largest(result.drives, ({ utilisation }) => utilisation);
  const measuredMs = (result.virtualNs - scenario.warmupNs) / MS;
  if (!busiest || requests + failed + unfinished === 0 || measuredMs <= 0) return null;
  const [name, { utilisation }] = busiest;
  return (
    idleReservation(result, measuredMs) ??
    fullAbove(scenario, result, utilisation) ??
    sharedPath(scenario, result, utilisation) ??
    lostRevolutions(scenario, result, measuredMs) ??
    busyDrive(result, name) ??
    unsaturated(scenario, result, name)
  );
}

const PART_WORDS: Readonly<Record<BreakdownPart, string>> = {
  queue: 'in queues',
  portWait: 'waiting for the other port',
  pathWait: 'waiting for shared paths',
  seek: 'seeking',
  rotation: 'waiting for rotation',
  transfer: 'transferring',
  overhead: 'on overhead',
};

/** Why a run was no better. A latency can be too long well before anything is full, and then this says where it went. */
export function limitWords(scenario: Scenario, result: Result): string | null {
  const [bottleneck, { breakdownMs, latencyMs }] = [bottleneckOf(scenario, result), result.total];
  if (bottleneck?.limit !== 'none' || !latencyMs.mean) return bottleneck?.words ?? null;
  const [name, { utilisation }] = largest(result.drives, (drive) => drive.utilisation) as [string, DriveResult];
  const [part, partMs] = largest(breakdownMs, (ms) => ms ?? 0) as [BreakdownPart, number];
  return (
    `Nothing was full: the busiest drive, ${name}, worked ${percent(utilisation)} of the time, and requests spent ` +
    `${percent(partMs / latencyMs.mean)} of their time ${PART_WORDS[part]}.`
  );
}
