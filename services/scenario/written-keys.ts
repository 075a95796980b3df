import { targetKeyOf } from '../../machines/common/faults.js';
import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import type {
  ControllerSpec,
  DriveSpec,
  FaultSpec,
  Hardware,
  HostSpec,
  UplinkSpec,
} from '../../machines/common/spec.js';
import { durationText } from '../../shared/sim/time.js';
import { hasRandomPhase } from './phase.js';
import type { Scenario, Starts } from './scenario.js';

/**
 * The keys that would give each part of a checked scenario, with every default spelt out. Null removes a key, and
 * undefined leaves it unchanged.
 */
export type Keys = Readonly<Record<string, unknown>>;

/** A field `x` is the key `x`, and a field `xNs` the duration `x`. */
function keysNamedAsFields(spec: object, except: readonly string[]): Keys {
  return Object.fromEntries(
    Object.entries(spec)
      .filter(([field]) => !except.includes(field))
      .map(([field, value]: [string, unknown]) =>
        field.endsWith('Ns')
          ? [field.slice(0, -2), typeof value === 'number' ? durationText(value) : null]
          : [field, value],
      ),
  );
}

function common<T>(values: readonly T[]): T | undefined {
  return values.every((value) => value === values[0]) ? values[0] : undefined;
}

function only<T>(values: readonly T[]): T | T[] {
  const distinct = [...new Set(values)];
  return distinct.length === 1 ? distinct[0] : distinct;
}

const ACTOR_FIELDS = ['name', 'entry', 'options'];

export function topKeys({ seed, durationNs, warmupNs, starvationAfterNs, expect, starts }: Scenario): Keys {
  const fields = { seed, durationNs, warmupNs, starvationAfterNs, expect, starts: keysOfStarts(starts) };
  return keysNamedAsFields(fields, []);
}

export function keysOfStarts(starts: Starts): Keys | null {
  return starts.length === 0 ? null : Object.fromEntries(starts.map(([host, ns]) => [host, durationText(ns)]));
}

export function keysOfHost(host: HostSpec): Keys {
  return { ...keysNamedAsFields(host, ACTOR_FIELDS), ...host.options };
}

export function keysOfController({ type, hosts, options }: ControllerSpec): Keys {
  return { type, host: hosts[0], ...options };
}

export function keysOfDrive(drive: DriveSpec): Keys {
  const { cables, geometry, seek, options } = drive;
  const derived = ['cables', 'geometry', 'sectors', 'sectorBytes', 'disabledPorts', 'phaseSeed'];
  const table = seek.table && Object.fromEntries(seek.table.map(([distance, ns]) => [distance, durationText(ns)]));
  return {
    ...keysNamedAsFields(drive, [...ACTOR_FIELDS, ...derived]),
    a: null,
    b: null,
    ...Object.fromEntries(cables.map(({ port, controller, slot }) => [port, `${controller}/${slot}`])),
    ...geometry,
    seek: table ? { table } : keysNamedAsFields(seek, ['table']),
    phase: hasRandomPhase(drive) ? 'random' : drive.phase,
    ...options,
  };
}

export function keysOfUplink({ bitsPerSecond, hosts }: UplinkSpec): Keys {
  return { rate: `${bitsPerSecond / 1e6}Mbit/s`, hosts };
}

export function keysOfWorkload(workload: WorkloadSpec): Keys {
  const { streams, sizes, sectors, trace } = workload;
  const extents = streams.flatMap((stream) => stream.extents);
  return {
    ...keysNamedAsFields(workload, ['name', 'streams', 'sizes', 'trace']),
    host: only(streams.map(({ host }) => host)),
    drives: only(extents.map(({ drive }) => drive)),
    start: common(extents.map(({ start }) => start)),
    span: common(extents.map(({ span }) => span)),
    pattern: workload.pattern === 'program' ? null : workload.pattern,
    sectors: sizes ? Object.fromEntries(sizes) : sectors,
    file: trace?.path ?? null,
    fit: trace?.fit ?? null,
  };
}

export function keysOfFault(fault: FaultSpec, hardware: Hardware): Keys {
  const { type, target, atNs, forNs, options } = fault;
  const length = forNs === null ? {} : { for: durationText(forNs) };
  return { type, [targetKeyOf(fault, hardware)]: target, at: durationText(atNs), ...length, ...options };
}
