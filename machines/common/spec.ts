import type { Geometry } from '../../shared/disk/geometry.js';
import type { SeekTimes } from '../../shared/disk/seek.js';
import type { PortName } from '../../shared/sim/facts.js';

/** A checked scenario's hardware, with groups expanded and defaults filled in. `O` is a type's own options. */

interface ActorSpec<O> {
  readonly name: string;
  /** Its key in the scenario: its own name, or its group's. */
  readonly entry: string;
  readonly type: string;
  readonly options: O;
}

export interface HostSpec<O = object> extends ActorSpec<O> {
  readonly interruptLatencyNs: number;
  readonly interruptCostNs: number;
}

export interface ControllerSpec<O = object> extends ActorSpec<O> {
  /** Its `host`, then any second host that shares it. */
  readonly hosts: readonly string[];
  /** Its place among the controllers of its `host`, from 0. */
  readonly index: number;
}

export interface Cabling {
  readonly port: PortName;
  readonly controller: string;
  readonly slot: number;
}

export interface DriveFigures {
  readonly geometry: Geometry;
  readonly sectorBytes: number;
  /** All its user sectors. */
  readonly sectors: number;
  readonly rpm: number;
  readonly seek: SeekTimes;
  /** Ports that are switched off, and act as uncabled. */
  readonly disabledPorts: readonly PortName[];
}

export interface DriveSpec<O = object> extends ActorSpec<O>, DriveFigures {
  readonly cables: readonly Cabling[];
  readonly formatted: boolean;
  /** The share of a turn by which it is past index at time 0. */
  readonly phase: number;
  /** The seed that `phase` was drawn from, or null where it was given. */
  readonly phaseSeed: number | null;
  /** Absolute paths. */
  readonly image: string | null;
  readonly pack: string | null;
  readonly saveImage: string | null;
}

/** A path above some hosts, which all their data crosses. */
export interface UplinkSpec {
  readonly name: string;
  readonly bitsPerSecond: number;
  readonly hosts: readonly string[];
}

export interface FaultSpec<O = object> {
  readonly type: string;
  /** The actor that owns it. */
  readonly target: string;
  readonly atNs: number;
  readonly forNs: number | null;
  readonly options: O;
}

export interface FaultEvent {
  readonly type: 'fault-began' | 'fault-ended';
  /** Pairs a fault's start with its end. */
  readonly id: number;
  readonly fault: FaultSpec;
}

export interface Hardware {
  readonly hosts: readonly HostSpec[];
  readonly controllers: readonly ControllerSpec[];
  readonly drives: readonly DriveSpec[];
  readonly uplinks: readonly UplinkSpec[];
}

export interface FaultedHardware extends Hardware {
  readonly faults: readonly FaultSpec[];
}

/** One way from a host to a drive. */
export interface Path {
  readonly controller: ControllerSpec;
  readonly slot: number;
  readonly drive: DriveSpec;
  readonly port: PortName;
}

/** The name of a controller's end of the cable in a slot. A drive's ends are `a` and `b`. */
export function slotPort(slot: number): string {
  return `slot${slot}`;
}

/** Each host's ways to its drives, in the drives' order, port `a` first. */
export function pathsByHost({ hosts, controllers, drives }: Hardware): Map<string, Path[]> {
  const byName = new Map(controllers.map((controller) => [controller.name, controller]));
  const paths = new Map(hosts.map(({ name }) => [name, [] as Path[]]));
  for (const drive of drives) {
    for (const { port, slot, controller: name } of drive.cables) {
      const controller = byName.get(name) as ControllerSpec;
      if (drive.disabledPorts.includes(port)) continue;
      for (const host of controller.hosts) paths.get(host)?.push({ controller, slot, drive, port });
    }
  }
  return paths;
}
