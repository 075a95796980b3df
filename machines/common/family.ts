import type { AnyStateMachine } from 'xstate';
import type { ZodRawShape } from 'zod';
import type { Link, TraceLine } from '../../shared/sim/link.js';
import type { Geometry } from '../../shared/disk/geometry.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import type { SeekTimes } from '../../shared/disk/seek.js';
import type { Assembly, Mailbox } from '../../shared/sim/actor.js';
import type { ConsoleCommand, HostLines, MemoryView } from './console.js';
import type { Media } from './drive/media.js';
import type { Cpu } from './host/cpu.js';
import type { DriverCommand, DriverLine } from './host/driver.js';
import type { WorkloadSpec } from './host/workload.js';
import type { RegisterTable } from './register-table.js';
import type {
  ControllerSpec,
  DriveFigures,
  DriveSpec,
  FaultEvent,
  FaultSpec,
  FaultedHardware,
  HostSpec,
  Path,
} from './spec.js';

/** All that the rest of Spindle knows of a hardware family. */
export interface Family {
  readonly name: string;
  readonly hosts: Readonly<Record<string, HostType>>;
  readonly controllers: Readonly<Record<string, ControllerType>>;
  readonly drives: Readonly<Record<string, DriveType>>;
  /** Faults of its own, beside the common ones. */
  readonly faults?: Readonly<Record<string, FaultType>>;
  /** Every chart that the family defines. Their ids are unique across Spindle. */
  readonly charts: readonly AnyStateMachine[];
  /** What its hardware's charts hold, by the manual's names. */
  readonly registers: readonly RegisterTable[];
  /** A message on one of its kinds of link, in the manual's words and base. It may come from any file: trust no field. */
  describe(line: TraceLine): string | undefined;
  /** The levels that one of its messages shows, such as `{ busy: true, done: false }`, for a waveform. */
  signals?(line: TraceLine): Readonly<Record<string, boolean | number>> | undefined;
  /** Refuses what only the whole scenario shows to be impossible, and warns of keys with no effect. It sees every family. */
  check?(hardware: FaultedHardware, workloads: readonly WorkloadSpec[], refuse: Refuse, warn: Warn): void;
}

/** Ends validation with a message about the scenario key at `path`. */
export type Refuse = (path: readonly (string | number)[], message: string) => never;

/** Warns that the key at `path` cannot affect the run. It says nothing unless the scenario wrote that key. */
export type Warn = (path: readonly (string | number)[], message: string) => void;

interface TypeBase {
  /** One line for the catalogue. */
  readonly description: string;
  /** Scenario keys of its own. What they parse to is the spec's `options`, and must survive JSON. */
  readonly options?: ZodRawShape;
}

export interface HostType<O = object> extends TypeBase {
  /** The default: short enough to stream. */
  readonly interruptLatencyNs: number;
  readonly maxControllers: number;
  /** The base in which the console shows this host's numbers. */
  readonly radix: 8 | 10 | 16;
  /** The shared paths that it owns, so that the result lists them even when idle. */
  readonly resources?: readonly string[];
  /** `paths` has every drive that the host reaches, whether or not a workload uses it. */
  build(
    actor: Assembly,
    spec: HostSpec<O>,
    controllers: readonly ControllerSpec[],
    paths: readonly Path[],
    cpu: Cpu,
  ): HostHardware;
}

export interface HostHardware {
  /**
   * Adds the driver for one path, once, and only if a workload uses it. The charts that it adds are software, and stand
   * still during a `host-pause`.
   */
  driver(path: Path, line: DriverLine): Mailbox<DriverCommand>;
  /** How many transfers that path's driver can have under way; by default 1. `isSorted` if the queue has a `schedule` to keep. */
  maxAccesses?(path: Path, isSorted: boolean): number;
  /** Resets the host's interfaces as it loses power, or gets it back. The drivers are aborted after the loss. */
  setPower?(isOn: boolean): void;
  /** Tells software that its drivers share, such as an interrupt handler, of a crash or loss of power and of the restart. */
  setBooted?(isBooted: boolean): void;
  readonly memory: MemoryView;
  readonly lines: readonly HostLines[];
  readonly commands: Readonly<Record<string, ConsoleCommand>>;
}

export interface ControllerType<O = object> extends TypeBase {
  readonly host: string;
  /** A scenario key that may name a second host, and that host's type. */
  readonly secondHost?: { readonly key: string; readonly type: string };
  readonly slots: number;
  readonly drives: readonly string[];
  /** `kind` begins its cables' subjects. No two families use one kind of link, so a subject tells whose message it is. */
  readonly cable: { readonly kind: string; readonly latencyNs: number };
  /** Its links to and from its hosts. Cables are made for it: see `slotPort`. */
  links(spec: ControllerSpec<O>): Link[];
  /** The shared paths that it owns, so that the result lists them even when idle. */
  readonly resources?: readonly string[];
  /** `drives` is by slot: what a bootstrap or the board's switches would have told it. */
  build(actor: Assembly, spec: ControllerSpec<O>, drives: readonly (DriveSpec | undefined)[]): ControllerHardware;
}

export interface ControllerHardware {
  readonly faults?: Mailbox<FaultEvent>;
}

export interface DriveType<O = object> extends TypeBase {
  /** Where its figures come from. */
  readonly source: string;
  /** Missing where the scenario must say. */
  readonly geometry?: Geometry;
  /** The most that its controller can address. */
  readonly maxGeometry: Geometry;
  readonly sectorBytes: number;
  /** How far past the data a flaw may reach. */
  readonly checkBytes: number;
  readonly rpm: number;
  readonly seek: SeekTimes;
  readonly ports: 1 | 2;
  /** Whether one port can take the drive from the other. */
  readonly canSteal: boolean;
  /** Where a workload's "whole drive" begins, if not at 0. */
  readonly firstWorkloadSector?: number;
  /** Works out the figures that depend on options, or refuses a key. `given` has the geometry that the scenario set. */
  configure?(
    spec: DriveSpec<O>,
    given: Partial<Geometry>,
    refuse: (key: string, message: string) => never,
  ): Partial<DriveFigures>;
  /** A linear sector as the format leaves it, if not zero. */
  formattedSector?(spec: DriveSpec<O>, sector: number): SectorValue;
  swapsImageBytes?(spec: DriveSpec<O>): boolean;
  /** Its own scenario keys that say how its tracks are laid out. A pack opens only with the values that it was made with. */
  readonly formatKeys?: readonly string[];
  build(actor: Assembly, spec: DriveSpec<O>, media: Media): DriveHardware;
}

export interface DriveHardware {
  readonly faults: Mailbox<FaultEvent>;
  /** What a linear sector holds now, for `saveImage`. */
  userSector(sector: number): SectorValue;
}

export interface FaultType<O = object> extends TypeBase {
  /** The scenario key that names its owner. */
  readonly target: 'host' | 'controller' | 'drive';
  /** A key that may name it instead. */
  readonly orTarget?: 'drive';
  /** The types that can suffer it; any, if missing. */
  readonly types?: readonly string[];
  /** For a drive's fault: refuses options that this drive cannot have. */
  check?(fault: FaultSpec<O>, drive: DriveSpec, type: DriveType, refuse: (key: string, message: string) => never): void;
}
