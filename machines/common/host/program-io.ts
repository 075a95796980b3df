import { types } from 'node:util';
import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { reasonOf } from '../../../shared/errors.js';
import type { Io } from '../../../shared/program/api.js';
import type { ProgramContext } from '../../../shared/program/context.js';
import { ProgramInstance } from '../../../shared/program/instance.js';
import { writeProgramLog } from '../../../shared/program/log.js';
import { ProgramPromise } from '../../../shared/program/promise.js';
import type { NoteFact } from '../../../shared/sim/facts.js';
import { nextFraction, type Random } from '../../../shared/sim/random.js';
import { durationNsOf } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import type { Target } from './piece.js';
import type { WorkloadSpec } from './workload.js';

/** The `io` that a program is given. It checks each call and queues it, so that no model code runs on the program's stack. */

export const PROGRAM_LIMITS = {
  operations: 65_536,
  bytesInFlight: 2 ** 28,
  noteChars: 65_536,
  noteTypeChars: 64,
  noteTypes: 256,
  /** These two are for one instant of virtual time. */
  callsAtOnce: 100_000,
  noteCharsAtOnce: 2 ** 25,
  /** In a run that only its programs can end. */
  turnsWithoutDuration: 5_000_000,
};

/** A call that the program may wait for. */
export interface Call {
  readonly type: 'read' | 'write' | 'reserve' | 'release' | 'sleep';
  readonly promise: ProgramPromise;
  readonly caller: number | Error;
  /** Its place among the program's targets. */
  drive: number;
  sector: number;
  sectors: number;
  data: SectorValue[] | null;
  durationNs: number;
}

/** What lasts from one boot to the next. */
export interface ProgramHost {
  readonly io: { readonly nowNs: number };
  readonly host: string;
  readonly hostIndex: number;
  readonly workload: WorkloadSpec;
  readonly targets: readonly Target[];
  readonly random: Random;
  readonly noteTypes: Set<string>;
}

/** A record is mostly far shorter than its sector, and the zeros after it would be copied and hashed on every link. */
function valueOf(bytes: Buffer, sectorBytes: number): SectorValue {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return end === 0 || end === sectorBytes ? sectorOf(bytes.subarray(0, end)) : bytes.toString('base64', 0, end);
}

function shown(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 64)) : String(value);
}

export class ProgramIo {
  readonly instance: ProgramInstance;
  /** What the program has asked for in its present turn, in order. */
  readonly outbox: (Call | NoteFact)[] = [];
  /** The default export has returned. */
  hasReturned = false;
  private operations = 0;
  private bytesInFlight = 0;
  private instantNs = -1;
  private callsAtOnce = 0;
  private noteCharsAtOnce = 0;

  constructor(
    private host: ProgramHost,
    context: ProgramContext,
  ) {
    this.instance = new ProgramInstance(context, (text) => writeProgramLog(this.host.io.nowNs, this.host.host, text));
  }

  /**
   * Lets go of the model. V8 keeps what a generator function can reach until its next full collection, and a search
   * would spend a tenth of its time on finished runs.
   */
  close(): void {
    const { io, host, hostIndex, workload, random, noteTypes } = this.host;
    this.host = { io: { nowNs: io.nowNs }, host, hostIndex, workload, targets: [], random, noteTypes };
  }

  /** Its functions need no `this`, so that a program may destructure it. */
  api(boot: number): Io {
    const { host, hostIndex, workload, targets, random } = this.host;
    const nowNs = (): number => this.host.io.nowNs;
    const drives = targets.map(({ drive, span, sectorBytes }) => [drive, { sectors: span, sectorBytes }]);
    const inside = (value: unknown): unknown => this.instance.context.globals.JSON.parse(JSON.stringify(value));
    return {
      host,
      index: hostIndex,
      boot,
      params: inside(workload.params ?? {}),
      drives: inside(Object.fromEntries(drives)) as Io['drives'],
      get now() {
        return nowNs();
      },
      read: (drive, sector, sectors = 1) => this.call('read', (call) => this.locate(call, drive, sector, sectors)),
      write: (drive, sector, data) => this.call('write', (call) => this.copy(call, drive, sector, data)),
      reserve: (drive) => this.call('reserve', (call) => (call.drive = this.driveOf(drive))),
      release: (drive) => this.call('release', (call) => (call.drive = this.driveOf(drive))),
      sleep: (duration) => this.call('sleep', (call) => (call.durationNs = this.durationOf(duration))),
      random: () => nextFraction(random),
      note: (type, value) => this.note(type, value),
    };
  }

  /** Gives the program the outcome of a call, and lets it run on. */
  settle(call: Call, isFulfilled: boolean, value?: unknown): void {
    this.operations--;
    this.bytesInFlight -= this.bytesOf(call);
    this.instance.turn(() => ProgramPromise.settle(call.promise, isFulfilled, value));
  }

  private bytesOf({ drive, sectors }: Call): number {
    return sectors === 0 ? 0 : sectors * this.host.targets[drive].sectorBytes;
  }

  private call<T>(type: Call['type'], fill: (call: Call) => unknown): Promise<T> {
    const { instance } = this;
    this.countCall();
    const [promise, caller] = [new ProgramPromise(null), instance.takeCaller()];
    const call: Call = { type, promise, caller, drive: 0, sector: 0, sectors: 0, data: null, durationNs: 0 };
    // Thrown and not rejected, since a loop that never awaits would not see a rejection.
    if (this.operations >= PROGRAM_LIMITS.operations)
      throw this.rangeError(`io.${type}: ${count(this.operations)} operations are in flight, which is the limit`);
    try {
      fill(call);
      this.operations++;
      this.bytesInFlight += this.bytesOf(call);
      this.outbox.push(call);
    } catch (error) {
      (error as Error).message = `io.${type}: ${(error as Error).message}`;
      ProgramPromise.settle(promise, false, error);
    }
    return promise as unknown as Promise<T>;
  }

  /** A loop of calls that take no virtual time would hold the whole simulation still. */
  private countCall(): void {
    const { instance, host } = this;
    if (instance.failure !== undefined) instance.abort(instance.failure);
    if (this.instantNs !== host.io.nowNs) {
      this.instantNs = host.io.nowNs;
      this.callsAtOnce = this.noteCharsAtOnce = 0;
    }
    if (++this.callsAtOnce <= PROGRAM_LIMITS.callsAtOnce) return;
    instance.abort(
      `made more than the limit of ${count(PROGRAM_LIMITS.callsAtOnce)} io calls with no virtual time passing; let the loop await io.sleep('1ms')`,
    );
  }

  private rangeError(message: string): Error {
    return new this.instance.context.globals.RangeError(message);
  }

  private typeError(message: string): Error {
    return new this.instance.context.globals.TypeError(message);
  }

  private driveOf(name: unknown): number {
    const { targets, host } = this.host;
    for (let index = 0; index < targets.length; index++) if (targets[index].drive === name) return index;
    const known = targets.slice(0, 8).map(({ drive }) => drive);
    throw this.rangeError(`the workload has no drive ${shown(name)} on ${host}; io.drives has ${known.join(', ')}`);
  }

  private locate(call: Call, drive: string, sector: number, sectors: number): void {
    call.drive = this.driveOf(drive);
    const { span, sectorBytes } = this.host.targets[call.drive];
    if (!Number.isInteger(sectors) || sectors < 1)
      throw this.rangeError(`the number of sectors must be whole and 1 or more, not ${shown(sectors)}`);
    if (!Number.isInteger(sector) || sector < 0 || sector + sectors > span) {
      const which = sectors === 1 ? `sector ${shown(sector)} is` : `${sectors} sectors from ${shown(sector)} are`;
      throw this.rangeError(`${which} out of range: ${drive} has sectors 0 to ${span - 1}`);
    }
    if (this.bytesInFlight + sectors * sectorBytes > PROGRAM_LIMITS.bytesInFlight)
      throw this.rangeError('this would put more than the limit of 256 MiB in flight');
    call.sector = sector;
    call.sectors = sectors;
  }

  private copy(call: Call, drive: string, sector: number, data: unknown): void {
    if (!types.isUint8Array(data))
      throw this.typeError('the data must be a Uint8Array; for text, use new TextEncoder().encode(text)');
    const { sectorBytes } = this.host.targets[this.driveOf(drive)];
    this.locate(call, drive, sector, Math.max(Math.ceil(data.length / sectorBytes), 1));
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    call.data = [];
    for (let at = 0; call.data.length < call.sectors; at += sectorBytes)
      call.data.push(valueOf(bytes.subarray(at, at + sectorBytes), sectorBytes));
  }

  private durationOf(duration: string | number): number {
    try {
      return durationNsOf(typeof duration === 'number' && duration > 0 ? Math.round(duration) : duration);
    } catch (error) {
      throw this.rangeError(reasonOf(error));
    }
  }

  private note(name: unknown, value: unknown): void {
    const { noteTypes, workload } = this.host;
    this.countCall();
    if (typeof name !== 'string' || !noteTypes.has(name)) this.addNoteType(name);
    const json = JSON.stringify(value) as string | undefined;
    if (json === undefined && value !== undefined) throw this.typeError(`io.note: a ${typeof value} is not JSON`);
    const chars = json?.length ?? 0;
    if (chars > PROGRAM_LIMITS.noteChars) {
      throw this.rangeError(
        `io.note: the value is ${count(chars)} characters of JSON, more than the limit of ${count(PROGRAM_LIMITS.noteChars)}`,
      );
    }
    if ((this.noteCharsAtOnce += chars) > PROGRAM_LIMITS.noteCharsAtOnce)
      this.instance.abort('noted more than the limit of 32 MiB with no virtual time passing');
    const fact: NoteFact = { type: 'note', workload: workload.name, name: name as string };
    // Several times quicker than spreading.
    this.outbox.push(json === undefined ? fact : Object.assign(fact, { value: JSON.parse(json) as unknown }));
  }

  private addNoteType(name: unknown): void {
    const { noteTypes } = this.host;
    if (typeof name !== 'string' || name === '' || name.length > PROGRAM_LIMITS.noteTypeChars || /\p{Cc}/u.test(name))
      throw this.typeError(`io.note: the type must be a line of 1 to ${PROGRAM_LIMITS.noteTypeChars} characters`);
    if (noteTypes.size >= PROGRAM_LIMITS.noteTypes)
      throw this.rangeError(`io.note: ${noteTypes.size} types of note are the limit; put what varies in the value`);
    noteTypes.add(name);
  }
}
