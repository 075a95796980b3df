import type { TraceEvent, TraceEventOf } from '../../../shared/sim/trace-event.js';
import type { TraceItem } from '../items.js';
import { levelsOf } from '../words.js';
import { ChangeSpool } from './change-spool.js';
import { linkName, type Exporter } from './exporter.js';

interface Signal {
  readonly id: number;
  readonly bits: number;
}

const NUMBER_BITS = 32;
/** Identifier codes are printable ASCII. These leave out `#` and `$`, which begin times and keywords. */
const [FIRST_CODE, CODES] = [37, 90];

function codeOf(id: number): string {
  return String.fromCharCode(FIRST_CODE + (id % CODES)) + (id < CODES ? '' : codeOf(Math.floor(id / CODES)));
}

function valueOf({ id, bits }: Signal, value: number | undefined): string {
  const digits = value === undefined ? 'x' : (value >>> 0).toString(2);
  return bits === 1 ? `${digits}${codeOf(id)}\n` : `b${digits} ${codeOf(id)}\n`;
}

/** A Verilog identifier that is not yet `taken`. */
function identifier(name: string, taken: Set<string>): string {
  const plain = name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
  const unique = taken.has(plain) ? `${plain}_${taken.size}` : plain;
  taken.add(unique);
  return unique;
}

function armKey({ actor, arm }: TraceEventOf<'seek' | 'seek-stopped'>): string {
  return `${actor} ${arm}`;
}

function armSignal(name: string, { arm }: TraceEventOf<'seek'>): string {
  return arm > 0 ? `${name}_${arm}` : name;
}

/** A value change dump: each link's levels, such as Busy and Done, and each drive's reservation, arm and heads. */
export class VcdExporter implements Exporter {
  private readonly scopes = new Map<string, Map<string, Signal>>();
  private readonly signals: Signal[] = [];
  private readonly spool = new ChangeSpool();
  /** By drive and arm: the latest seek, whose end waits in case it is cut short. */
  private readonly seeks = new Map<string, TraceEventOf<'seek'>>();
  private lastNs = 0;

  constructor(private readonly fromNs: number) {}

  prime(item: TraceItem): void {
    if ('event' in item) return this.addEvent(item.event);
    const levels = levelsOf(item.line);
    if (!levels) return;
    const scope = linkName(item.line).join('_');
    for (const name in levels) this.set(scope, name, item.t, levels[name]);
  }

  add(item: TraceItem): string {
    this.prime(item);
    this.lastNs = Math.max(this.lastNs, item.t);
    return '';
  }

  *end(): Iterable<string> {
    for (const seek of this.seeks.values()) this.endSeek(seek, seek.t + seek.durationNs, seek.toCylinder);
    yield '$version Spindle $end\n$timescale 1ns $end\n';
    const scopeNames = new Set<string>();
    for (const [scope, signals] of this.scopes) {
      const names = new Set<string>();
      const vars = [...signals].map(
        ([name, { id, bits }]) => `$var wire ${bits} ${codeOf(id)} ${identifier(name, names)} $end\n`,
      );
      yield `$scope module ${identifier(scope, scopeNames)} $end\n${vars.join('')}$upscope $end\n`;
    }
    yield `$enddefinitions $end\n#${this.fromNs}\n$dumpvars\n`;
    const values: (number | undefined)[] = [];
    let nowNs = this.fromNs;
    let isStarted = false;
    const start = (): string => `${this.signals.map((signal) => valueOf(signal, values[signal.id])).join('')}$end\n`;
    for (const [timeNs, id, value] of this.spool.sorted()) {
      if (values[id] === value) continue;
      if (timeNs > nowNs) {
        yield `${isStarted ? '' : start()}#${timeNs}\n`;
        [nowNs, isStarted] = [timeNs, true];
      }
      values[id] = value;
      if (isStarted) yield valueOf(this.signals[id], value);
    }
    yield (isStarted ? '' : start()) + (this.lastNs > nowNs ? `#${this.lastNs}\n` : '');
  }

  private addEvent(event: TraceEvent): void {
    if (event.actor === null) return;
    const { t, actor: drive } = event;
    if (event.type === 'reservation') {
      for (const port of ['a', 'b']) this.set(drive, `reserved_${port}`, t, event.owner === port, false);
    } else if (event.type === 'seek') {
      const last = this.seeks.get(armKey(event));
      if (last && last.t + last.durationNs <= t) this.endSeek(last, last.t + last.durationNs, last.toCylinder);
      else if (last) this.endSeek(last, t, event.fromCylinder);
      this.seeks.set(armKey(event), event);
      this.set(drive, armSignal('seeking', event), t, true, false);
      this.set(drive, armSignal('cylinder', event), t, event.fromCylinder, event.fromCylinder);
    } else if (event.type === 'seek-stopped') {
      const last = this.seeks.get(armKey(event));
      if (last?.t === event.beganNs) this.endSeek(last, t, event.cylinder);
    } else if (event.type === 'transfer') {
      const name = event.op === 'read' ? 'reading' : 'writing';
      this.set(drive, name, t - event.transferNs, true, false);
      this.set(drive, name, t, false);
    }
  }

  private endSeek(seek: TraceEventOf<'seek'>, timeNs: number, cylinder: number): void {
    this.seeks.delete(armKey(seek));
    this.set(seek.actor, armSignal('seeking', seek), timeNs, false);
    this.set(seek.actor, armSignal('cylinder', seek), timeNs, cylinder);
  }

  /** `initial` is what a signal that is met for the first time has been until now, where that is known. */
  private set(scope: string, name: string, timeNs: number, value: boolean | number, initial?: boolean | number): void {
    let signals = this.scopes.get(scope);
    if (!signals) this.scopes.set(scope, (signals = new Map()));
    let signal = signals.get(name);
    if (!signal) {
      signals.set(name, (signal = { id: this.signals.length, bits: typeof value === 'boolean' ? 1 : NUMBER_BITS }));
      this.signals.push(signal);
      if (initial !== undefined) this.spool.add([-Infinity, signal.id, Number(initial)]);
    }
    this.spool.add([timeNs, signal.id, signal.bits === 1 ? Number(Boolean(value)) : Number(value) >>> 0]);
  }
}
