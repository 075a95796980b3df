import type { MemoryView } from '../../../machines/common/console.js';
import type { HostHardware } from '../../../machines/common/family.js';
import type { HostSpec } from '../../../machines/common/spec.js';
import type { ExternalMemory } from '../../../shared/disk/memory.js';
import { InputError } from '../../../shared/errors.js';
import { durationNsOf, type Duration } from '../../../shared/sim/time.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import type { Scenario } from '../../scenario/scenario.js';
import { hostsAsListed } from '../console/interpreter.js';
import type { SimulationOptions } from '../options.js';
import { SteppedSimulation } from '../simulation.js';
import { AttachInterpreter, type AttachReply } from './interpreter.js';
import type { HostEvent } from './lines.js';

/** `address` and `count` are in the host's own unit, as for `peek`. A parcel or word is two bytes, high byte first. */
export interface MemoryAccess {
  readonly t: number;
  readonly host: string;
  readonly address: number;
  readonly count: number;
}

/** The emulator's side. The memory callbacks run in the middle of an event, and `onEvent` after the command. */
export interface Emulator {
  /** Gives the bytes, or null if nothing answers at that address. */
  readMemory(access: MemoryAccess): Uint8Array | null;
  /** Gives false if nothing answers at that address. */
  writeMemory(access: MemoryAccess, data: Uint8Array): boolean | undefined;
  /** Called for each change of a controller's lines. It may give further commands. */
  onEvent?(event: HostEvent): void;
}

export interface AttachedOptions extends SimulationOptions, Emulator {
  /** The hosts that the emulator stands for; by default all. A group's name means all its members. */
  readonly hosts?: readonly string[];
}

/** One of the emulator's hosts. */
export interface AttachedHost {
  readonly name: string;
  readonly type: string;
  readonly unit: string;
  readonly unitBytes: number;
  /** Of its memory, in units. */
  readonly size: number;
  readonly controllers: readonly string[];
}

function ownedHosts(scenario: Scenario, names: readonly string[] | undefined): HostSpec[] {
  const all = hostsAsListed(scenario);
  if (names !== undefined && !(Array.isArray(names) && names.length > 0))
    throw new InputError("hosts must be a list of one or more hosts' names");
  const named = (wanted: string): HostSpec[] => {
    const found = all.filter(({ name, entry }) => name === wanted || entry === wanted);
    if (found.length > 0) return found;
    const hint = suggestion(
      String(wanted),
      all.map(({ name }) => name),
    );
    throw new InputError(`${scenario.source.name} has no host ${quoted(String(wanted))}; ${hint}`);
  };
  const owned = names ? [...new Set(names.flatMap(named))] : all;
  const isOwned = new Set(owned.map(({ name }) => name));
  for (const { name, streams } of scenario.workloads) {
    const host = streams.find((stream) => isOwned.has(stream.host))?.host;
    if (host === undefined) continue;
    throw new InputError(
      `${scenario.source.name}: the workload ${name} runs on ${host}, where its driver would use the caller's memory ` +
        `and registers; name only the caller's hosts with --host, or drop it with --set workloads.${name}=null`,
    );
  }
  return owned;
}

/** A simulation in which an emulator owns some hosts' memory, and hears of their interrupts. */
export class AttachedSimulation extends SteppedSimulation {
  readonly hosts: readonly AttachedHost[];
  readonly interpreter: AttachInterpreter;
  /** What a memory callback threw. The event that called it runs to its end, and no other follows. */
  private failure: { readonly error: unknown } | undefined;
  private readonly undelivered: HostEvent[] = [];
  private isDelivering = false;

  constructor(
    scenario: Scenario,
    private readonly emulator: AttachedOptions,
  ) {
    const owned = ownedHosts(scenario, emulator.hosts);
    super(scenario, emulator);
    this.interpreter = new AttachInterpreter(this.consoleParts, owned, this.run.island.links);
    this.hosts = owned.map(({ name, type }) => {
      const { memory, lines } = this.installation.hosts.get(name) as HostHardware;
      const unitBytes = Math.ceil(memory.bits / 8);
      memory.replace(this.memoryOf(name, unitBytes, memory));
      const controllers = [...new Set(lines.map(({ controller }) => controller))];
      return { name, type, unit: memory.unit, unitBytes, size: memory.size, controllers };
    });
    this.clock.afterEvent = () => {
      this.throwIfFailed();
      this.interpreter.checkLines();
    };
  }

  get next(): number | null {
    return this.interpreter.nextNs;
  }

  command(line: string): AttachReply {
    this.throwIfFailed();
    const reply = this.interpreter.reply(line);
    this.throwIfFailed();
    this.deliver(reply.events);
    return reply;
  }

  until(timeNs: number): AttachReply {
    return this.command(`until ${durationNsOf(timeNs)}`);
  }

  /** Stops at each event to tell `onEvent`, so that the handler's commands happen at the event's time. */
  override step(duration: Duration): void {
    const endNs = this.clock.timeAfter(durationNsOf(duration));
    this.throwIfFailed();
    this.clock.requireIdle();
    do {
      this.clock.runThrough(endNs - 1, () => this.interpreter.hasEvents);
      this.deliver(this.interpreter.takeEvents());
    } while ((this.next ?? Infinity) < endNs);
    super.step(Math.max(endNs - this.now, 0));
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }

  /** One at a time and in order, even when a handler's own commands bring more. */
  private deliver(events: readonly HostEvent[]): void {
    if (!this.emulator.onEvent) return;
    for (const event of events) this.undelivered.push(event);
    if (this.isDelivering || this.clock.isRunning) return;
    this.isDelivering = true;
    try {
      for (let event; (event = this.undelivered.shift());) this.emulator.onEvent(event);
    } finally {
      this.isDelivering = false;
    }
  }

  private memoryOf(host: string, unitBytes: number, { unit, hasBusError }: MemoryView): ExternalMemory {
    const { clock, emulator } = this;
    const ask = <T>(address: number, length: number, call: (access: MemoryAccess) => T | undefined): T | undefined => {
      const access = { t: clock.nowNs, host, address: address / unitBytes, count: length / unitBytes };
      const attempt = (): T | undefined => {
        try {
          return this.failure ? undefined : call(access);
        } catch (error) {
          this.failure = { error };
          return undefined;
        }
      };
      const answer = clock.isRunning ? attempt() : clock.exclusively(attempt);
      if (answer === undefined && !hasBusError && !this.failure) {
        this.warn(
          `nothing answered at ${unit} ${access.address} of ${host}, whose bus has no error for that: ` +
            'a read gives zeros, and a write is lost',
        );
      }
      return answer;
    };
    return {
      read: (address, length) =>
        ask(address, length, (access) => {
          const bytes = emulator.readMemory(access);
          if (bytes === null) return undefined;
          if (bytes instanceof Uint8Array && bytes.length === length) return bytes;
          throw new InputError(
            `readMemory must give null or a Uint8Array of ${length} bytes, for ${access.count} ${unit}s`,
          );
        }),
      write: (address, bytes) =>
        ask(address, bytes.length, (access) => emulator.writeMemory(access, bytes) !== false || undefined) ?? false,
    };
  }
}
