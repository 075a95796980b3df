import type { AnyStateMachine } from 'xstate';
import type { TraceLine } from '../shared/sim/link.js';
import { COMMON_CHARTS } from './common/charts.js';
import type { ControllerType, DriveType, Family, FaultType, HostType } from './common/family.js';
import { COMMON_FAULTS } from './common/faults.js';
import { describeUplink } from './common/uplink/link.js';
import { FAMILIES } from './families.js';

/** Every family's types, by name. */
class Catalogue<T> extends Map<string, T> {
  constructor(
    pick: (family: Family) => Readonly<Record<string, T>> | undefined,
    common: Readonly<Record<string, T>> = {},
  ) {
    super([common, ...FAMILIES.map(pick)].flatMap((types) => Object.entries(types ?? {})));
  }

  /** A type that validation has already accepted. */
  of(spec: { readonly type: string }): T {
    const type = this.get(spec.type);
    if (!type) throw new Error(`There is no type named ${spec.type}`);
    return type;
  }
}

export const HOST_TYPES = new Catalogue<HostType>((family) => family.hosts);
export const CONTROLLER_TYPES = new Catalogue<ControllerType>((family) => family.controllers);
export const DRIVE_TYPES = new Catalogue<DriveType>((family) => family.drives);
export const FAULT_TYPES = new Catalogue<FaultType>((family) => family.faults, COMMON_FAULTS);

/** Every XState machine, by id. */
export const machines: Readonly<Record<string, AnyStateMachine>> = Object.fromEntries(
  [...COMMON_CHARTS, ...FAMILIES.flatMap((family) => family.charts)].map((machine) => [machine.id, machine]),
);

/** By machine id. */
export const REGISTER_TABLES = new Map(
  FAMILIES.flatMap((family) => family.registers).map((table) => [table.machineId, table]),
);

/** The first word of a subject names the kind of link, and no two families share one. */
function askFamilies<T>(ask: (family: Family) => T | undefined): T | undefined {
  for (const family of FAMILIES) {
    const answer = ask(family);
    if (answer !== undefined) return answer;
  }
  return undefined;
}

/** A message in its manual's words, or undefined if no family knows it. */
export function describeMessage(line: TraceLine): string | undefined {
  return askFamilies((family) => family.describe(line)) ?? describeUplink(line);
}

export function signalsOf(line: TraceLine): Readonly<Record<string, boolean | number>> | undefined {
  return askFamilies((family) => family.signals?.(line));
}
