import type { Arguments, ConsoleCommand, MemoryView } from '../../../machines/common/console.js';
import type { FaultSpec } from '../../../machines/common/spec.js';
import { InputError } from '../../../shared/errors.js';
import { parseYaml } from '../../scenario/document.js';
import { readFault } from '../../scenario/faults.js';
import { Groups } from '../../scenario/groups.js';
import { Reader } from '../../scenario/reader.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Installation, Mend } from '../installation.js';
import type { Clock } from './clock.js';

/** The commands that every host has, apart from those that concern the interpreter itself. */

export type Commands = Readonly<Record<string, ConsoleCommand>>;

const MAX_PEEK = 2 ** 20;

export const TIME_COMMANDS: Commands = {
  time: { usage: 'time', instant: true, parse: () => () => ({}) },
  step: {
    usage: 'step DURATION',
    parse(args) {
      const durationNs = args.duration('DURATION');
      return (clock) => {
        clock.advance(durationNs);
        return {};
      };
    },
  },
};

export function memoryCommands(memory: MemoryView): Commands {
  const { size, unit, bits } = memory;
  const addressOf = (args: Arguments): number => args.number('ADDRESS', size - 1);
  const checkRange = (address: number, count: number): void => {
    if (address + count > size)
      throw new InputError(`${count} ${unit}s from ${address} run past the end of memory, which has ${size}`);
  };
  return {
    peek: {
      usage: 'peek ADDRESS [COUNT]',
      instant: true,
      parse(args) {
        const [address, count] = [addressOf(args), args.number('COUNT', MAX_PEEK, 1)];
        checkRange(address, count);
        return () => ({ values: memory.peek(address, count) });
      },
    },
    poke: {
      usage: 'poke ADDRESS VALUE…',
      instant: true,
      parse(args) {
        const address = addressOf(args);
        const values = Array.from({ length: Math.max(args.remaining, 1) }, () => args.number('VALUE', 2 ** bits - 1));
        checkRange(address, values.length);
        return (clock) => {
          clock.requireRunning();
          memory.poke(address, values);
          return {};
        };
      },
    },
  };
}

function readTypedFault({ hosts, controllers, drives }: Scenario, text: string): FaultSpec[] {
  const document = { ...parseYaml(text, 'fault'), locate: () => 'fault' };
  const reader = new Reader(document, (path) => path);
  return readFault(reader, [], document.data, {
    hosts: new Groups(reader, 'host', hosts),
    controllers: new Groups(reader, 'controller', controllers),
    drives: new Groups(reader, 'drive', drives),
  });
}

/** The `fault` command at `startNs`, and if `mendedNs` is given its `mend`. A group as the target makes several faults. */
export interface FaultChange {
  readonly id: number;
  readonly faults: readonly FaultSpec[];
  readonly startNs: number;
  readonly mendedNs?: number;
}

/** Past this many, faults that have ended are forgotten, so that a long session does not grow. */
const FAULTS_KEPT = 1024;

function hasEnded({ faults, startNs }: FaultChange, nowNs: number): boolean {
  return faults.every(({ atNs, forNs }) => forNs !== null && startNs + atNs + forNs < nowNs);
}

export function faultCommands(
  { scenario, installation, clock }: { scenario: Scenario; installation: Installation; clock: Clock },
  onChange: (change: FaultChange) => void,
): Commands {
  const given = new Map<number, { readonly change: FaultChange; readonly mends: readonly Mend[] }>();
  let nextId = scenario.faults.length;
  let [roomForFaults, forgottenId] = [FAULTS_KEPT, -1];
  const forgetEnded = (): void => {
    for (const [id, { change }] of given)
      if (hasEnded(change, clock.nowNs) && given.delete(id)) forgottenId = Math.max(forgottenId, id);
    roomForFaults = 2 * given.size + FAULTS_KEPT;
  };
  /** In the middle of an event, what this starts or ends waits in the queue until that event is over. */
  const apply = <T>(work: (isQueued: boolean) => T): T =>
    clock.isRunning ? work(true) : clock.exclusively(() => work(false));
  return {
    fault: {
      usage: 'fault { type: TYPE, … }',
      instant: true,
      parse(args) {
        const faults = readTypedFault(scenario, args.whole());
        return () => {
          const change = { id: nextId, faults, startNs: clock.nowNs };
          const mends = apply((isQueued) => faults.map((fault) => installation.addFault(nextId++, fault, isQueued)));
          given.set(change.id, { change, mends });
          if (given.size > roomForFaults) forgetEnded();
          onChange(change);
          return { id: change.id };
        };
      },
    },
    mend: {
      usage: 'mend ID',
      instant: true,
      parse(args) {
        const id = args.number('ID', Number.MAX_SAFE_INTEGER);
        const fault = given.get(id);
        if (!fault && id >= scenario.faults.length && id <= forgottenId)
          throw new InputError(`fault ${id} has already ended`);
        if (!fault) throw new InputError(`no fault command has answered with the id ${id}`);
        return () => {
          if (!apply((isQueued) => fault.mends.map((mend) => mend(isQueued))).includes(true))
            throw new InputError(`fault ${id} has already ended`);
          onChange({ ...fault.change, mendedNs: clock.nowNs });
          return {};
        };
      },
    },
  };
}
