import { HOST_TYPES } from '../../../machines/catalogue.js';
import {
  Arguments,
  type ConsoleClock,
  type ConsoleCommand,
  type ReplyFields,
} from '../../../machines/common/console.js';
import type { HostHardware } from '../../../machines/common/family.js';
import type { HostSpec } from '../../../machines/common/spec.js';
import { InputError } from '../../../shared/errors.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import type { Installation } from '../installation.js';
import { parseYaml } from '../../scenario/document.js';
import { readFault } from '../../scenario/faults.js';
import { Groups } from '../../scenario/groups.js';
import { Reader } from '../../scenario/reader.js';
import { LIMITS, type Scenario } from '../../scenario/scenario.js';
import { parseExpectation } from './expect.js';

/** A good reply has `t` and the command's own fields; a bad one has `error`. */
export type Reply = { readonly ok: boolean; readonly t?: number; readonly error?: string } & {
  readonly [field: string]: ReplyFields[string] | undefined;
};

export const LINE_TOO_LONG = 'the line is longer than the limit of 1 MiB';
const MAX_PEEK = 2 ** 20;

/** A line without its comment. */
export function commandText(line: string): string {
  return line.split('#', 1)[0].trim();
}

/** Carries out console lines: the commands that every host has, and the present host's own. */
export class Interpreter {
  failedExpectations = 0;
  private host: HostSpec;
  private lastReply: Reply | undefined;
  private nextFaultId: number;

  constructor(
    private readonly scenario: Scenario,
    private readonly installation: Installation,
    private readonly clock: ConsoleClock,
  ) {
    // `scenario.hosts` need not be in the file's order, and the console starts on the host that the file lists first.
    const [first] = Object.keys((scenario.source.document as { hosts: object }).hosts);
    this.host = scenario.hosts.find(({ entry }) => entry === first) ?? scenario.hosts[0];
    this.nextFaultId = scenario.faults.length;
  }

  get hostName(): string {
    return this.host.name;
  }

  get radix(): number {
    return HOST_TYPES.of(this.host).radix;
  }

  command(line: string): Reply {
    if (Buffer.byteLength(line) > LIMITS.consoleLineBytes) return { ok: false, error: LINE_TOO_LONG };
    const text = commandText(line);
    if (text === '') return { ok: true, t: this.clock.nowNs };
    const [word] = text.split(/[\s{]/, 1);
    const name = word.toLowerCase();
    let reply: Reply;
    try {
      const fields = this.parse(name, text.slice(word.length).trim())(this.clock);
      reply = { ok: true, t: this.clock.nowNs, ...fields };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // An `expect` that cannot be read has checked nothing, and must not let a script pass.
      if (name === 'expect') this.failedExpectations++;
      reply = { ok: false, error: error.message };
    }
    if (name !== 'expect') this.lastReply = reply;
    return reply;
  }

  private get hardware(): HostHardware {
    return this.installation.hosts.get(this.host.name) as HostHardware;
  }

  private parse(name: string, rest: string): ReturnType<ConsoleCommand['parse']> {
    const command = [this.common, this.hardware.commands].find((commands) => Object.hasOwn(commands, name))?.[name];
    if (!command) {
      const known = Object.keys({ ...this.common, ...this.hardware.commands });
      throw new InputError(`a ${this.host.type} has no command ${quoted(name)}; ${suggestion(name, known)}`);
    }
    try {
      const args = new Arguments(rest);
      const run = command.parse(args);
      args.end();
      return run;
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${error.message} (usage: ${command.usage})`) : error;
    }
  }

  private address(args: Arguments): number {
    return args.number('ADDRESS', this.hardware.memory.size - 1);
  }

  private checkRange(address: number, count: number): void {
    const { size, unit } = this.hardware.memory;
    if (address + count > size)
      throw new InputError(`${count} ${unit}s from ${address} run past the end of memory, which has ${size}`);
  }

  private readonly common: Readonly<Record<string, ConsoleCommand>> = {
    use: {
      usage: 'use HOST',
      parse: (args) => {
        const host = args.choice('HOST', new Map(this.scenario.hosts.map((spec) => [spec.name, spec])));
        return () => {
          this.host = host;
          return {};
        };
      },
    },
    time: { usage: 'time', parse: () => () => ({}) },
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
    peek: {
      usage: 'peek ADDRESS [COUNT]',
      parse: (args) => {
        const [address, length] = [this.address(args), args.number('COUNT', MAX_PEEK, 1)];
        this.checkRange(address, length);
        return () => ({ values: this.hardware.memory.peek(address, length) });
      },
    },
    poke: {
      usage: 'poke ADDRESS VALUE…',
      parse: (args) => {
        const { memory } = this.hardware;
        const address = this.address(args);
        const values = Array.from({ length: Math.max(args.remaining, 1) }, () =>
          args.number('VALUE', 2 ** memory.bits - 1),
        );
        this.checkRange(address, values.length);
        return () => {
          memory.poke(address, values);
          return {};
        };
      },
    },
    fault: {
      usage: 'fault { type: TYPE, … }',
      parse: (args) => {
        const { hosts, controllers, drives } = this.scenario;
        const document = { ...parseYaml(args.whole(), 'fault'), locate: () => 'fault' };
        const reader = new Reader(document, (path) => path);
        const groups = {
          hosts: new Groups(reader, 'host', hosts),
          controllers: new Groups(reader, 'controller', controllers),
          drives: new Groups(reader, 'drive', drives),
        };
        const faults = readFault(reader, [], document.data, groups);
        return () => {
          for (const fault of faults) this.installation.addFault(this.nextFaultId++, fault);
          return {};
        };
      },
    },
    expect: {
      usage: 'expect FIELD VALUE [MASK]',
      parse: (args) => {
        const check = parseExpectation(args);
        return () => {
          const problem = check(this.lastReply, this.radix);
          if (problem) throw new InputError(problem);
          return {};
        };
      },
    },
    help: {
      usage: 'help',
      parse: () => () => ({
        commands: Object.values({ ...this.common, ...this.hardware.commands })
          .map(({ usage }) => usage)
          .join('\n'),
      }),
    },
  };
}
