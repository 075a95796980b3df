import { Arguments, type ConsoleCommand, type ReplyFields } from '../../../machines/common/console.js';
import type { HostHardware } from '../../../machines/common/family.js';
import type { HostSpec } from '../../../machines/common/spec.js';
import { InputError } from '../../../shared/errors.js';
import type { Link } from '../../../shared/sim/link.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';
import type { Commands } from '../console/commands.js';
import { Interpreter, type ConsoleParts } from '../console/interpreter.js';
import { LineWatcher, type HostEvent } from './lines.js';

export interface AttachReply {
  readonly ok: boolean;
  readonly t?: number;
  readonly error?: string;
  /** The caller gets no event and no memory access before this time unless it acts. Null if it never will. */
  readonly next: number | null;
  /** The changes since the last reply. */
  readonly events: readonly HostEvent[];
  readonly [field: string]: ReplyFields[string] | readonly HostEvent[] | undefined;
}

/** By actor: the least time in which a message from it can lead to one of `hosts`. One that none can is left out. */
function delaysTo(hosts: readonly HostSpec[], links: readonly Link[]): Map<string, number> {
  const delaysNs = new Map(hosts.map(({ name }) => [name, 0]));
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    for (const { from, to, latencyNs } of links) {
      const delayNs = latencyNs + (delaysNs.get(to) ?? Infinity);
      if (delayNs >= (delaysNs.get(from) ?? Infinity)) continue;
      delaysNs.set(from, delayNs);
      isSettled = false;
    }
  }
  return delaysNs;
}

/** The console for a caller that owns some hosts: it adds `@`, `until`, `next` and `events`. */
export class AttachInterpreter extends Interpreter {
  private readonly watcher = new LineWatcher();
  private readonly delaysNs: ReadonlyMap<string, number>;

  constructor(
    parts: ConsoleParts,
    private readonly owned: readonly HostSpec[],
    links: readonly Link[],
  ) {
    super(parts);
    [this.host] = owned;
    this.delaysNs = delaysTo(owned, links);
    const shared = new Set(parts.scenario.controllers.filter(({ hosts }) => hosts.length > 1).map(({ name }) => name));
    for (const { name } of owned) {
      for (const lines of (parts.installation.hosts.get(name) as HostHardware).lines)
        this.watcher.watch(lines, shared.has(lines.controller) ? name : undefined);
    }
  }

  /** Lines and memory change only in a host's own events, and no other actor reaches it but through links. */
  get nextNs(): number | null {
    const { installation, clock } = this.parts;
    if (clock.isRunning) return clock.nowNs;
    const timeNs = installation.network.earliestEffectNs(this.delaysNs);
    return timeNs > MAX_TIME_NS ? null : timeNs;
  }

  get hasEvents(): boolean {
    return this.watcher.hasEvents;
  }

  checkLines(): void {
    this.watcher.check(this.parts.clock.nowNs);
  }

  takeEvents(): HostEvent[] {
    // A command from a callback gets no events: they go to the outer command, which is still running.
    if (this.parts.clock.isRunning) return [];
    this.checkLines();
    return this.watcher.take();
  }

  reply(line: string): AttachReply {
    const { clock } = this.parts;
    const startNs = clock.nowNs;
    const plain = this.command(line);
    // A refusal after `@` has moved time must say so.
    const moved = !plain.ok && clock.nowNs > startNs && { t: clock.nowNs };
    const reply = { ...plain, ...moved, next: this.nextNs, events: this.takeEvents() };
    if (this.lastReply === plain) this.lastReply = reply;
    return reply;
  }

  protected override parse(text: string): () => ReplyFields {
    if (!text.startsWith('@')) return super.parse(text);
    const [stamp] = text.split(/\s/, 1);
    const args = new Arguments(stamp.slice(1));
    const timeNs = args.number('NS after @', MAX_TIME_NS);
    args.end();
    if (args.leadingZeros.length > 0) this.warnOfLeadingZero(args.leadingZeros[0]);
    const run = super.parse(text.slice(stamp.length).trim() || 'time');
    return () => {
      const { clock } = this.parts;
      if (timeNs > clock.nowNs) clock.advance(timeNs - clock.nowNs);
      return run();
    };
  }

  protected override commandsOf(hardware: HostHardware): Commands {
    const { host } = this;
    const { peek, poke, ...commands } = super.commandsOf(hardware);
    // With no usage, `help` leaves it out.
    const refusal: ConsoleCommand = {
      usage: '',
      instant: true,
      parse(args) {
        args.whole();
        return () => {
          throw new InputError(`the memory of ${host.name} is the caller's own, so it has no peek or poke here`);
        };
      },
    };
    return {
      ...commands,
      ...(this.owned.includes(host) ? { peek: refusal, poke: refusal } : { peek, poke }),
      until: {
        usage: 'until NS',
        parse: (args) => {
          const timeNs = args.number('NS', MAX_TIME_NS);
          return () => {
            this.parts.clock.runThrough(timeNs, () => this.watcher.hasEvents);
            return {};
          };
        },
      },
    };
  }
}
