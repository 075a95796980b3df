import { filter, Subject, type Subscription } from 'rxjs';
import { InputError, reasonOf } from '../../shared/errors.js';
import { MAX_TIME_NS, MS } from '../../shared/sim/time.js';
import type { Matcher } from './message-log.js';
import type { Frame, Speed } from './protocol.js';
import type { Source } from './sources/source.js';
import { ViewState } from './view-state.js';

/** The time between frames, and the most that is worked without a look at the sockets. */
const TICK_MS = 40;
/** After a longer stall, such as a closed lid, time does not leap ahead. */
const MAX_STALL_MS = 250;
const EVENTS_PER_CLOCK_CHECK = 256;
const SPEED_WINDOW_MS = 1000;

export interface PlayerOptions {
  readonly speed: Speed;
  readonly isPaused: boolean;
}

/** Moves a source's time on as the users ask. It rests while no page is open, so that nobody misses the start. */
export class Player {
  readonly changes$ = new Subject<void>();
  viewState: ViewState;
  speed: Speed;
  stopsAtViolation = true;
  achievedSpeed: number | null = null;
  private isPlaying: boolean;
  /** The time that it is running to, at full speed. */
  private goal: { readonly timeNs: number; readonly watch?: Subscription } | undefined;
  private failure: string | undefined;
  private stoppedFor = '';
  /** A starved request may also come to light between ticks, when a page asks for figures. */
  private knownViolations = 0;
  private timer: NodeJS.Timeout | undefined;
  private lastTickMs = 0;
  /** At the slowest speeds a tick is worth less than a nanosecond. */
  private fractionNs = 0;
  private window = { fromMs: 0, fromNs: 0, wasBehind: false };

  constructor(source: Source, { speed, isPaused }: PlayerOptions) {
    this.viewState = new ViewState(source);
    this.speed = speed;
    this.isPlaying = !isPaused;
  }

  get status(): Frame['status'] {
    if (this.failure !== undefined || this.viewState.source.isOver) return 'over';
    return this.goal ? 'fast-forward' : this.isPlaying ? 'playing' : 'paused';
  }

  get remark(): string {
    return this.failure ?? (this.viewState.source.remark || this.stoppedFor);
  }

  /** Call it when a page has subscribed to `changes$`, and after any change. */
  wake(): void {
    const isMoving = this.status === 'playing' || this.status === 'fast-forward';
    if (isMoving && this.timer === undefined) {
      this.lastTickMs = performance.now();
      this.restartWindow();
      this.timer = setTimeout(() => this.tick());
    }
    this.changes$.next();
  }

  play(): void {
    this.stop();
    this.isPlaying = true;
    this.wake();
  }

  pause(): void {
    this.stop();
    this.wake();
  }

  /** Runs until a message that matches has been delivered. */
  step(matches: Matcher): void {
    this.stop();
    const watch = this.viewState.logged$.pipe(filter(matches)).subscribe(() => this.stop());
    this.fastForward({ timeNs: MAX_TIME_NS, watch });
  }

  /** An earlier time is reached by running again from the start, without the faults that were injected. */
  goTo(timeNs: number): void {
    const { source } = this.viewState;
    if (timeNs < source.nowNs || timeNs === 0) {
      if (!source.restarted) throw new InputError('A run on a server cannot be wound back');
      this.replaceSource(source.restarted());
    }
    this.stop();
    this.fastForward({ timeNs });
  }

  setSpeed(speed: Speed): void {
    this.speed = speed;
    this.achievedSpeed = null;
    this.restartWindow();
    this.wake();
  }

  close(): void {
    clearTimeout(this.timer);
    this.stop();
    this.viewState.close();
    this.changes$.complete();
  }

  private replaceSource(source: Source): void {
    this.viewState.close();
    this.viewState = new ViewState(source);
    this.failure = undefined;
    this.restartWindow();
  }

  private fastForward(goal: NonNullable<Player['goal']>): void {
    this.goal = goal;
    // At once, so that quick presses of Step each count.
    if (this.status === 'fast-forward') this.work(goal.timeNs);
    this.wake();
  }

  private stop(why = ''): void {
    this.goal?.watch?.unsubscribe();
    this.goal = undefined;
    this.isPlaying = false;
    this.achievedSpeed = null;
    this.stoppedFor = why;
    this.knownViolations = this.viewState.violations;
  }

  private tick(): void {
    this.timer = undefined;
    if (!this.changes$.observed || this.status === 'paused' || this.status === 'over') return;
    const { successor } = this.viewState.source;
    if (successor && this.goal) this.stop();
    if (successor) this.replaceSource(successor);
    const startMs = performance.now();
    const elapsedMs = Math.min(startMs - this.lastTickMs, MAX_STALL_MS);
    const isBehind = !this.work(this.goal?.timeNs ?? this.dueNs(elapsedMs));
    this.lastTickMs = startMs;
    this.measureSpeed(isBehind);
    this.timer = setTimeout(() => this.tick(), Math.max(startMs + TICK_MS - performance.now(), 0));
    this.changes$.next();
  }

  private dueNs(elapsedMs: number): number {
    if (this.speed === 'max') return MAX_TIME_NS;
    this.fractionNs += elapsedMs * MS * this.speed;
    const wholeNs = Math.floor(this.fractionNs);
    this.fractionNs -= wholeNs;
    return this.viewState.source.nowNs + wholeNs;
  }

  /** Says false if the tick was too short for all that was due. */
  private work(limitNs: number): boolean {
    const { viewState, goal } = this;
    const { source } = viewState;
    const deadlineMs = performance.now() + TICK_MS;
    const watches = this.stopsAtViolation && (!goal || goal.watch !== undefined);
    try {
      for (let events = 1; ; events++) {
        const hasRun = source.advance(limitNs);
        const isViolated = viewState.violations > this.knownViolations;
        this.knownViolations = viewState.violations;
        if (watches && isViolated) this.stop('Stopped at a violation.');
        else if (goal && source.nowNs >= goal.timeNs) this.stop();
        if (!hasRun || !(this.goal ?? this.isPlaying)) return true;
        if (events % EVENTS_PER_CLOCK_CHECK === 0 && performance.now() >= deadlineMs) return false;
      }
    } catch (error) {
      this.failure = `The run failed: ${reasonOf(error)}`;
      process.stderr.write(`spindle: ${this.failure}\n`);
      return true;
    }
  }

  private measureSpeed(isBehind: boolean): void {
    const { window, lastTickMs } = this;
    window.wasBehind ||= isBehind;
    if (lastTickMs - window.fromMs < SPEED_WINDOW_MS) return;
    const speed = (this.viewState.source.nowNs - window.fromNs) / ((performance.now() - window.fromMs) * MS);
    const isShort = this.speed === 'max' ? speed > 0 : window.wasBehind && speed < 0.9 * this.speed;
    this.achievedSpeed = isShort && this.status === 'playing' ? speed : null;
    this.restartWindow();
  }

  private restartWindow(): void {
    this.window = { fromMs: performance.now(), fromNs: this.viewState.source.nowNs, wasBehind: false };
  }
}
