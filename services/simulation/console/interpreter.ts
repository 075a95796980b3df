import { HOST_TYPES } from '../../../machines/catalogue.js';
import { Arguments, type ConsoleClock, type ReplyFields } from '../../../machines/common/console.js';
import type { HostHardware } from '../../../machines/common/family.js';
import type { HostSpec } from '../../../machines/common/spec.js';
import { InputError, MachineryError } from '../../../shared/errors.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import { LIMITS, type Scenario } from '../../scenario/scenario.js';
import type { Installation } from '../installation.js';
import { INSIDE_AN_EVENT, type Clock } from './clock.js';
import { faultCommands, memoryCommands, TIME_COMMANDS, type Commands, type FaultChange } from './commands.js';
import { parseExpectation } from './expect.js';

/** A good reply has `t` and the command's own fields; a bad one has `error`. */
export type Reply = { readonly ok: boolean; readonly t?: number; readonly error?: string } & {
  readonly [field: string]: ReplyFields[string] | undefined;
};

const LINE_TOO_LONG = 'the line is longer than the limit of 1 MiB';

/** A line without its comment. */
export function commandText(line: string): string {
  return line.split('#', 1)[0].trim();
}

export function isExpectation(line: string): boolean {
  return /^\s*(@\S*\s+)?expect(\s|$)/i.test(line);
}

/** The hosts in the order of the file, which `scenario.hosts` need not keep. */
export function hostsAsListed({ hosts, source }: Scenario): HostSpec[] {
  const entries = Object.keys((source.document as { hosts: object }).hosts);
  const places = new Map(entries.map((entry, place) => [entry, place]));
  return hosts.toSorted((a, b) => (places.get(a.entry) ?? 0) - (places.get(b.entry) ?? 0));
}

export interface ConsoleParts {
  readonly scenario: Scenario;
  readonly installation: Installation;
  readonly clock: Clock;
  onFault(change: FaultChange): void;
  save(): void;
  warn(message: string): void;
}

/** Carries out console lines: the commands that every host has, and the present host's own. */
export class Interpreter {
  failedExpectations = 0;
  protected host: HostSpec;
  /** What `expect` checks. */
  protected lastReply: object | undefined;
  private readonly common: Commands;
  private readonly commandsByHost = new Map<string, Commands>();
  private readonly hostClock: ConsoleClock;

  constructor(protected readonly parts: ConsoleParts) {
    const { scenario, clock } = parts;
    [this.host] = hostsAsListed(scenario);
    this.common = { ...TIME_COMMANDS, ...faultCommands(parts, parts.onFault), ...this.ownCommands() };
    this.hostClock = {
      get nowNs() {
        return clock.nowNs;
      },
      requireRunning: () => this.requireRunning(),
      inject: (to, event) => {
        this.requireRunning();
        clock.inject(to, event);
      },
      runUntil: (isDone, timeoutNs) => clock.runUntil(isDone, timeoutNs),
      advance: (durationNs) => clock.advance(durationNs),
    };
  }

  get hostName(): string {
    return this.host.name;
  }

  get radix(): number {
    return HOST_TYPES.of(this.host).radix;
  }

  command(line: string): Reply {
    const { clock } = this.parts;
    if (Buffer.byteLength(line) > LIMITS.consoleLineBytes) return { ok: false, error: LINE_TOO_LONG };
    const text = commandText(line);
    if (text === '') return { ok: true, t: clock.nowNs };
    let reply: Reply;
    try {
      const fields = this.parse(text)();
      reply = { ok: true, t: clock.nowNs, ...fields };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reply = { ok: false, error: error.message };
    }
    if (!isExpectation(text)) this.lastReply = reply;
    // An `expect` that cannot be read has checked nothing, and must not let a script pass.
    else if (!reply.ok) this.failedExpectations++;
    return reply;
  }

  /** Reads a command, changing nothing, and gives what to run. Either may throw `InputError`. */
  protected parse(text: string): () => ReplyFields {
    const [word] = text.split(/[\s{]/, 1);
    const [name, { commands }] = [word.toLowerCase(), this];
    if (!Object.hasOwn(commands, name)) {
      const hint = suggestion(name, Object.keys(commands));
      throw new InputError(`a ${this.host.type} has no command ${quoted(name)}; ${hint}`);
    }
    const command = commands[name];
    if (this.parts.clock.isRunning && !command.instant) throw new InputError(`${name} cannot run ${INSIDE_AN_EVENT}`);
    const args = new Arguments(text.slice(word.length).trim());
    try {
      const run = command.parse(args);
      args.end();
      return () => run(this.hostClock);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${error.message} (usage: ${command.usage})`) : error;
    } finally {
      if (args.leadingZeros.length > 0) this.warnOfLeadingZero(args.leadingZeros[0]);
    }
  }

  protected warnOfLeadingZero(word: string): void {
    this.parts.warn(`${quoted(word)} is read as decimal in spite of its leading zero; octal begins with 0o`);
  }

  /** Every command of the present host. */
  protected commandsOf({ memory, commands }: HostHardware): Commands {
    return { ...this.common, ...memoryCommands(memory), ...commands };
  }

  private get commands(): Commands {
    const { name } = this.host;
    let commands = this.commandsByHost.get(name);
    if (!commands) {
      commands = this.commandsOf(this.parts.installation.hosts.get(name) as HostHardware);
      this.commandsByHost.set(name, commands);
    }
    return commands;
  }

  private requireRunning(): void {
    const state = this.parts.installation.hostState(this.host.name);
    if (state !== 'running')
      throw new InputError(`${this.host.name} is ${state}, and does nothing until that fault ends`);
  }

  private ownCommands(): Commands {
    return {
      use: {
        usage: 'use HOST',
        instant: true,
        parse: (args) => {
          const host = args.choice('HOST', new Map(this.parts.scenario.hosts.map((spec) => [spec.name, spec])));
          return () => {
            this.host = host;
            return {};
          };
        },
      },
      save: {
        usage: 'save',
        instant: true,
        parse: () => () => {
          try {
            this.parts.save();
          } catch (error) {
            // The disks are still whole in memory, so the user can make room and save again.
            throw error instanceof MachineryError ? new InputError(error.message) : error;
          }
          return {};
        },
      },
      expect: {
        usage: 'expect FIELD VALUE [MASK]',
        instant: true,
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
        instant: true,
        parse: () => () => ({
          commands: Object.values(this.commands)
            .flatMap(({ usage }) => usage || [])
            .join('\n'),
        }),
      },
    };
  }
}
