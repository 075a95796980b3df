import { inspect, types } from 'node:util';
import { sourceOfSite, sourcesOfStack } from './bundle.js';
import type { ProgramContext } from './context.js';
import { latest, ProgramPromise } from './promise.js';

const CPU_LIMIT_MS = 5000;
const TICKS_PER_CHECK = 128;
/** Processor time costs a system call to read, so it is read only in a long turn, and this often. */
const READ_CPU_EVERY_MS = 20;
/** How many ticks are traced, to find the outermost loop that is still turning. */
const TRACED_TICKS = 500;
const TRACE_WITHIN_MS = 1000;
const MAX_ERROR_CHARS = 1000;
const NOTHING: readonly never[] = [];

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Of all that a program can throw, only an `Error` has a stack. Its getters may throw in turn. */
function describe(thrown: unknown): { readonly text: string; readonly stack: string } {
  try {
    if (types.isNativeError(thrown)) return { text: `${thrown.name}: ${thrown.message}`, stack: String(thrown.stack) };
    return { text: typeof thrown === 'string' ? thrown : inspect(thrown, { customInspect: false }), stack: '' };
  } catch {
    return { text: 'a value that cannot be shown', stack: '' };
  }
}

/** One evaluation of a program, which runs in turns: each lasts until all that it does is waiting. */
export class ProgramInstance {
  /** Why it has stopped for good, with the user's `FILE:LINE`. */
  failure: string | undefined = undefined;
  private lastSite = 0;
  private isSiteNew = false;
  /** For errors that were made outside the program's stack. */
  private callers: WeakMap<object, number | Error> | undefined;
  private readCpuAtMs = 0;
  private startCpuMs: number | undefined;
  private tracing: { left: number; outermost: string[]; readonly untilMs: number } | undefined;

  constructor(
    readonly context: ProgramContext,
    private readonly log: (text: string) => void,
  ) {}

  /** Call within a turn. */
  evaluate(): Record<string, unknown> {
    const exported = this.context.evaluate({ check: () => this.check(), site: (site) => this.site(site) });
    return Object(exported) as Record<string, unknown>;
  }

  /** Calls into the program, and runs all that follows from it. Whatever goes wrong sets `failure`. */
  turn(act: () => void): void {
    if (this.failure !== undefined) return;
    const { context } = this;
    context.log = context.bundle.mode?.isQuiet ? undefined : this.log;
    latest.site = this.lastSite;
    this.readCpuAtMs = 0;
    this.startCpuMs = this.tracing = undefined;
    this.guarded(act);
    this.guarded(() => this.runJobs());
    context.log = undefined;
  }

  failWith(thrown: unknown, prefix = ''): void {
    const { text, stack } = describe(thrown);
    const caller = this.callers?.get(thrown as object);
    const where = caller === undefined ? this.whereIn(stack) : this.sourceOf(caller);
    this.fail(prefix + text.slice(0, MAX_ERROR_CHARS), where);
  }

  /** Stops the program from within one of its calls, in a way that it cannot catch for long. */
  abort(why: string, where = this.whereIn(String(new Error().stack))): never {
    this.fail(why, where);
    throw new Error(this.failure);
  }

  /** Where the call that is being made stands: a site, or else a stack trace. */
  takeCaller(): number | Error {
    if (!this.isSiteNew) return new Error();
    this.isSiteNew = false;
    return this.lastSite;
  }

  sourceOf(caller: number | Error): string | undefined {
    return typeof caller === 'number' ? sourceOfSite(this.context.bundle, caller) : this.whereIn(String(caller.stack));
  }

  /** Puts an error down to the call that `takeCaller` gave. */
  blame(error: Error, caller: number | Error): void {
    (this.callers ??= new WeakMap()).set(error, caller);
  }

  /** The latest marked call or `throw`, as `FILE:LINE`. */
  get lastSource(): string | undefined {
    return sourceOfSite(this.context.bundle, this.lastSite);
  }

  private site(site: number): readonly never[] {
    latest.site = this.lastSite = site;
    this.isSiteNew = true;
    return NOTHING;
  }

  private check(): number {
    if (this.failure !== undefined) throw new Error(this.failure);
    const nowMs = performance.now();
    if (this.tracing) return this.trace(this.tracing, nowMs);
    if (nowMs < this.readCpuAtMs) return TICKS_PER_CHECK;
    if (this.readCpuAtMs > 0 && cpuMs() - (this.startCpuMs ??= cpuMs()) >= this.cpuLimitMs)
      this.tracing = { left: TRACED_TICKS, outermost: [], untilMs: nowMs + TRACE_WITHIN_MS };
    this.readCpuAtMs = nowMs + READ_CPU_EVERY_MS;
    return TICKS_PER_CHECK;
  }

  private get cpuLimitMs(): number {
    return this.context.bundle.mode?.cpuLimitMs ?? CPU_LIMIT_MS;
  }

  /** The line that is named must not depend on the instant at which time ran out. */
  private trace(tracing: NonNullable<ProgramInstance['tracing']>, nowMs: number): number {
    const frames = sourcesOfStack(this.context.bundle, String(new Error().stack));
    const { outermost } = tracing;
    const order = frames.length - outermost.length || frames[0]?.localeCompare(outermost[0], 'en', { numeric: true });
    if (frames.length > 0 && (outermost.length === 0 || order < 0)) tracing.outermost = frames;
    if (--tracing.left > 0 && nowMs < tracing.untilMs) return 0;
    const why = `ran for ${this.cpuLimitMs / 1000} s of processor time without awaiting io`;
    return this.abort(why, this.ownFrame(tracing.outermost));
  }

  private runJobs(): void {
    const floating = ProgramPromise.runJobs(this);
    if (!floating) return;
    this.lastSite = floating.site;
    this.failWith(floating.reason, 'nothing handled the rejection ');
  }

  private guarded(act: () => void): void {
    try {
      act();
    } catch (error) {
      this.failWith(error);
    }
  }

  private fail(why: string, where: string | undefined): void {
    this.failure ??= where === undefined ? why : `${where}: ${why}`;
  }

  private whereIn(stack: string): string | undefined {
    return this.ownFrame(sourcesOfStack(this.context.bundle, stack));
  }

  private ownFrame(frames: readonly string[]): string | undefined {
    return frames.find((frame) => !frame.includes('node_modules/')) ?? frames[0] ?? this.lastSource;
  }
}
