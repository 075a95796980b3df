import type { AnyStateMachine, ContextFrom } from 'xstate';

/** A register under its manual's name, with its value as the manual would write it. */
export interface Register {
  readonly name: string;
  readonly value: string;
}

/** Reads the hardware's registers from one chart's context, for display. It changes nothing. */
export interface RegisterTable {
  readonly machineId: string;
  read(context: unknown): Register[];
}

/** A flag is shown as 0 or 1, and a number in decimal. */
export function registerTable<M extends AnyStateMachine>(
  machine: M,
  valuesOf: (context: ContextFrom<M>) => Readonly<Record<string, string | number | boolean>>,
): RegisterTable {
  return {
    machineId: machine.id,
    read: (context) =>
      Object.entries(valuesOf(context as ContextFrom<M>)).map(([name, value]) => ({
        name,
        value: String(typeof value === 'boolean' ? Number(value) : value),
      })),
  };
}

/** As `81 (GBSY, DRDY)`. Of `names`, only the single bits count. */
export function withBits(value: number, digits: string, names: Readonly<Record<string, number>>): string {
  const set = Object.entries(names).filter(
    ([name, bit]) => value & bit && !(bit & (bit - 1)) && !name.endsWith('_SHIFT'),
  );
  return set.length === 0 ? digits : `${digits} (${set.map(([name]) => name.replaceAll('_', ' ')).join(', ')})`;
}
