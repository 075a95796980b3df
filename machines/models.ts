import { parse } from 'zod';
import { sectorCount } from '../shared/disk/geometry.js';
import { MS } from '../shared/sim/time.js';
import type { DriveType } from './common/family.js';
import { FAMILIES } from './families.js';

/** The catalogue as plain data. */

interface Model {
  readonly family: string;
  readonly description: string;
  /** Its own scenario keys. */
  readonly options: readonly string[];
}

export interface HostModel extends Model {
  readonly kind: 'host';
  readonly controllers: readonly string[];
  readonly maxControllers: number;
  readonly interruptLatencyNs: number;
}

export interface ControllerModel extends Model {
  readonly kind: 'controller';
  readonly host: string;
  readonly slots: number;
  readonly drives: readonly string[];
}

/** Its geometry and capacity are null where the scenario must give them. */
export interface DriveModel extends Model {
  readonly kind: 'drive';
  readonly cylinders: number | null;
  readonly heads: number | null;
  readonly sectorsPerTrack: number | null;
  readonly sectorBytes: number;
  readonly sectors: number | null;
  readonly capacityBytes: number | null;
  readonly rpm: number;
  readonly seekMs: { readonly min: number; readonly average: number; readonly max: number };
  readonly ports: number;
  readonly source: string;
}

export type HardwareModel = HostModel | ControllerModel | DriveModel;

/** Asks the type, since a cabinet or a second volume makes a drive larger than its geometry. */
function sectorsOf(name: string, type: DriveType): number | null {
  const { geometry, sectorBytes, rpm, seek } = type;
  if (!geometry) return null;
  const options = Object.fromEntries(
    Object.entries(type.options ?? {}).map(([key, schema]) => [key, parse(schema, undefined)]),
  );
  const figures = { geometry, sectorBytes, sectors: sectorCount(geometry), rpm, seek, disabledPorts: [] };
  const spec = {
    name,
    entry: name,
    type: name,
    options,
    cables: [],
    formatted: true,
    phase: 0,
    phaseSeed: null,
    image: null,
    pack: null,
    saveImage: null,
    ...figures,
  };
  const configured = type.configure?.(spec, {}, (key, message) => {
    throw new Error(`${name} refuses its own default ${key}: ${message}`);
  });
  return configured?.sectors ?? sectorCount(configured?.geometry ?? geometry);
}

/** Every host, controller and drive, by type. */
export function models(): Record<string, HardwareModel> {
  const all: Record<string, HardwareModel> = {};
  for (const { name: family, hosts, controllers, drives } of FAMILIES) {
    const base = (type: { description: string; options?: object }): Model => ({
      family,
      description: type.description,
      options: Object.keys(type.options ?? {}),
    });
    for (const [name, type] of Object.entries(hosts)) {
      const takes = Object.keys(controllers).filter(
        (key) => controllers[key].host === name || controllers[key].secondHost?.type === name,
      );
      all[name] = {
        kind: 'host',
        ...base(type),
        controllers: takes,
        maxControllers: type.maxControllers,
        interruptLatencyNs: type.interruptLatencyNs,
      };
    }
    for (const [name, type] of Object.entries(controllers)) {
      const options = [...base(type).options, ...(type.secondHost ? [type.secondHost.key] : [])];
      all[name] = {
        kind: 'controller',
        ...base(type),
        options,
        host: type.host,
        slots: type.slots,
        drives: type.drives,
      };
    }
    for (const [name, type] of Object.entries(drives)) {
      const {
        geometry = { cylinders: null, heads: null, sectorsPerTrack: null },
        sectorBytes,
        rpm,
        seek,
        ports,
        source,
      } = type;
      const sectors = sectorsOf(name, type);
      const seekMs = { min: seek.minNs / MS, average: seek.averageNs / MS, max: seek.maxNs / MS };
      all[name] = {
        kind: 'drive',
        ...base(type),
        ...geometry,
        sectorBytes,
        sectors,
        capacityBytes: sectors && sectors * sectorBytes,
        rpm,
        seekMs,
        ports,
        source,
      };
    }
  }
  return all;
}
