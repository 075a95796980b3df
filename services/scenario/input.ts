import type * as z from 'zod';
import type { MODEL_KEYS } from './drives.js';
import type { TIMING_KEYS } from './faults.js';
import type { COMMON_DRIVE_KEYS, CONTROLLER_KEYS, HOST_KEYS } from './hardware-keys.js';
import type { TOP } from './top-keys.js';
import type { UPLINK } from './uplinks.js';
import type { WORKLOAD } from './workload-keys.js';

/** The keys that all types have, and any of one type's own. */
type Entry<Keys extends z.ZodRawShape> = z.input<z.ZodObject<Keys>> & { [option: string]: unknown };

export type HostInput = Entry<typeof HOST_KEYS>;
export type ControllerInput = Entry<typeof CONTROLLER_KEYS>;
export type DriveInput = Entry<typeof COMMON_DRIVE_KEYS>;
export type ModelInput = Entry<typeof MODEL_KEYS> & { like: string };
export type WorkloadInput = z.input<typeof WORKLOAD>;
export type FaultInput = Entry<typeof TIMING_KEYS> & { host?: string; controller?: string; drive?: string };

interface Sections {
  models?: Record<string, ModelInput>;
  hosts: Record<string, HostInput>;
  controllers?: Record<string, ControllerInput>;
  drives?: Record<string, DriveInput>;
  uplinks?: Record<string, z.input<typeof UPLINK>>;
  workloads?: Record<string, WorkloadInput>;
  starts?: Record<string, string>;
  faults?: FaultInput[];
}

/** A scenario as written, for `parseScenario`. Durations are text with a unit, as `2.5ms`. */
export type ScenarioInput = Omit<z.input<typeof TOP>, keyof Sections> & Sections;
