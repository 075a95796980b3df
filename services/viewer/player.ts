import { filter as only, Subject, type Subscription } from 'rxjs';
import { InputError, reasonOf } from '../../shared/errors.js';
import { formatDuration, MAX_TIME_NS, MS } from '../../shared/sim/time.js';
import { count } from '../../shared/text/numbers.js';
import type { Filter } from './filter.js';
import { MESSAGES_KEPT } from './message-log.js';
import type { Frame, Speed } from './protocol.js';
import type { Model, Source } from './sources/source.js';
import { Speedometer } from './speedometer.js';
import { ViewState, type Position } from './view-state.js';

/** The time between frames, and the most that is worked without a look at the sockets. */
const TICK_MS = 40;
/** After a longer stall, such as a closed lid, time does not leap ahead. */
const MAX_STALL_MS = 250;
/** A replay shows its progress only once it has taken this long, so that a step back does not flicker. */
const QUIET_REPLAY_MS = 1000;
const REMARK_EVERY_MS = 500;
const STEPS_PER_CLOCK_CHECK = 256;
const MAX_SEARCHED = 250_000;
/** Steps asked for during a replay wait for its end. A key that is held down must not queue minutes of them. */
const MAX_WAITING = 20;

export interface PlayerOptions {
  readonly speed: Speed;
  readonly isPaused: boolean;
}

/** A step's search for the next match. */
interface Search {
  readonly from: Position;
  readonly fromSerial: number;
  readonly isFiltered: boolean;
  readonly watch: Subscription;
}

/** What the player runs to, flat out: a time, and within it a number of steps or the next match. */
interface Goal {
  readonly untilNs: number;
  readonly steps?: number;
  readonly search?: Search;
  readonly replayFromMs?: number;
  /** What to say on getting there. */
  readonly remark?: string;
}

/** Moves a source's time on as the users ask. It rests while no page is open, so that nobody misses the start. */
export class Player {
  readonly changes$ = new Subject<void>();
  viewState: ViewState;
  speed: Speed;
  stopsAtViolation = true;
  private isPlaying: boolean;
  private goal: Goal | undefined;
  private waiting: (() => void)[] = [];
  private failure: string | undefined;
  private stoppedFor = '';
  /** A starved request may also come to light between ticks, when a page asks for figures. */
  private knownViolations = 0;
  private timer: NodeJS.Timeout | undefined;
  private lastTickMs = 0;
  /** At the slowest speeds a tick is worth less than a nanosecond. */
  private fractionNs = 0;
  private readonly speedometer = new Speedometer();
  /** A file or a server can change while time stands still. */
  private readonly remarkTimer = setInterval(() => this.checkRemark(), REMARK_EVERY_MS);
  private lastRemark = '';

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
    const searching = this.goal?.search?.isFiltered ? 'Looking for a message that passes the filter…' : '';
    return this.failure ?? [searching, this.stoppedFor, this.viewState.source.remark].filter(Boolean).join(' ');
  }

  get achievedSpeed(): number | null {
    return this.status === 'playing' ? this.speedometer.shortSpeed : null;
  }

  /** Call it when a page has subscribed to `changes$`, and after any change. */
  wake(): void {
    const isMoving = this.status === 'playing' || this.status === 'fast-forward';
    if (isMoving && this.timer === undefined) {
      this.lastTickMs = performance.now();
      this.speedometer.reset(this.viewState.source.nowNs);
      this.timer = setTimeout(() => this.tick());
    }
    this.announce();
  }

  play(): void {
    if (this.waitsForReplay(() => this.play())) return;
    this.stop();
    this.isPlaying = true;
    this.wake();
  }

  pause(): void {
    this.waiting = [];
    this.stop();
    this.wake();
  }

  /** Runs until a message that passes the filter has been delivered. If none does, it comes back. */
  step(filter: Filter): void {
    if (this.waitsForReplay(() => this.step(filter)) || this.status === 'over') return;
    const { logged$, log, position } = this.viewState;
    const { from = position, fromSerial = log.count } = this.goal?.search ?? {};
    this.stop();
    const watch = logged$.pipe(only(filter.stopsStep)).subscribe(() => this.stop());
    this.runTo({ untilNs: MAX_TIME_NS, search: { from, fromSerial, watch, isFiltered: !filter.isEmpty } });
  }

  /** Goes to just after the last message that passed the filter, or to the one before if it is there already. */
  stepBack(filter: Filter): void {
    if (this.waitsForReplay(() => this.stepBack(filter))) return;
    const { log, steps, stepNs, source } = this.viewState;
    const lastStep = source.nowNs > stepNs ? steps : steps - 1;
    const [found] = log.latest(0, 1, (message) => message.step <= lastStep && filter.stopsStep(message));
    if (found) return this.replay(this.restarted(), { untilNs: MAX_TIME_NS, steps: found.step });
    if (filter.isEmpty) return this.restart();
    const which = log.forgottenSteps > 0 ? `None of the last ${count(MESSAGES_KEPT)} messages` : 'No earlier message';
    this.stop(`${which} passes the filter.`);
    this.wake();
  }

  /** Goes to the start, before anything has happened. */
  restart(): void {
    this.waiting = [];
    this.replay(this.restarted(), { untilNs: 0, steps: 0 });
  }

  /** Runs everything up to and including that time. An earlier one is reached by running again from the start. */
  goTo(untilNs: number): void {
    this.waiting = [];
    if (untilNs < this.viewState.source.nowNs) return this.replay(this.restarted(), { untilNs });
    this.stop();
    this.runTo({ untilNs });
  }

  injectFault(keys: Readonly<Record<string, string>>): void {
    const model = this.model();
    if (this.status === 'over') throw new InputError('The run is over; go back to inject a fault');
    const beginsNs = model.injectFault(keys);
    while (this.viewState.advance(beginsNs));
    this.wake();
  }

  removeFault(id: number): void {
    const model = this.model();
    if (this.waitsForReplay(() => this.removeFault(id))) return;
    this.replay(model.without(id), { untilNs: this.viewState.source.nowNs });
  }

  setSpeed(speed: Speed): void {
    this.speed = speed;
    this.speedometer.reset(this.viewState.source.nowNs);
    this.wake();
  }

  close(): void {
    clearTimeout(this.timer);
    clearInterval(this.remarkTimer);
    this.stop();
    this.viewState.close();
    this.changes$.complete();
  }

  private model(): Model {
    const { model } = this.viewState.source;
    if (!model) throw new InputError('Only a scenario that the viewer simulates can take a fault');
    return model;
  }

  private restarted(): Source {
    const { source } = this.viewState;
    if (!source.restarted) throw new InputError('A run on a server cannot be wound back');
    return source.restarted();
  }

  private waitsForReplay(command: () => void): boolean {
    if (this.goal?.replayFromMs === undefined) return false;
    if (this.waiting.length < MAX_WAITING) this.waiting.push(command);
    return true;
  }

  private replaceSource(source: Source): void {
    this.viewState.close();
    this.viewState = new ViewState(source);
    this.failure = undefined;
    this.knownViolations = 0;
    this.speedometer.reset(source.nowNs);
  }

  private replay(source: Source, goal: Goal): void {
    this.stop();
    this.replaceSource(source);
    this.runTo({ ...goal, replayFromMs: performance.now() });
  }

  private runTo(goal: Goal): void {
    this.goal = goal;
    // At once, so that quick presses of Step each count.
    this.work(goal.untilNs);
    this.wake();
  }

  private stop(why = ''): void {
    this.goal?.search?.watch.unsubscribe();
    this.goal = undefined;
    this.isPlaying = false;
    this.stoppedFor = why;
    this.knownViolations = this.viewState.violations;
  }

  private announce(): void {
    const quietUntilMs = (this.goal?.replayFromMs ?? -Infinity) + QUIET_REPLAY_MS;
    if (performance.now() >= quietUntilMs) this.changes$.next();
  }

  private checkRemark(): void {
    const { remark } = this;
    if (remark !== this.lastRemark) this.announce();
    this.lastRemark = remark;
  }

  private tick(): void {
    this.timer = undefined;
    if (!this.changes$.observed || this.status === 'paused' || this.status === 'over') return;
    const { successor } = this.viewState.source;
    if (successor && this.goal) this.stop();
    if (successor) this.replaceSource(successor);
    const startMs = performance.now();
    const elapsedMs = Math.min(startMs - this.lastTickMs, MAX_STALL_MS);
    this.timer = setTimeout(() => this.tick(), TICK_MS);
    const isBehind = !this.work(this.goal?.untilNs ?? this.dueNs(elapsedMs));
    this.lastTickMs = startMs;
    this.speedometer.measure(this.viewState.source.nowNs, this.speed, isBehind);
    this.announce();
  }

  private dueNs(elapsedMs: number): number {
    if (this.speed === 'max') return MAX_TIME_NS;
    this.fractionNs += elapsedMs * MS * this.speed;
    const wholeNs = Math.floor(this.fractionNs);
    this.fractionNs -= wholeNs;
    return this.viewState.source.nowNs + wholeNs;
  }

  /** Says false if the tick was too short for all that was due. */
  private work(untilNs: number): boolean {
    const deadlineMs = performance.now() + TICK_MS;
    try {
      for (let steps = 1; this.takeStep(untilNs); steps++)
        if (steps % STEPS_PER_CLOCK_CHECK === 0 && performance.now() >= deadlineMs) return false;
      while (!this.goal && this.waiting.length > 0) this.waiting.shift()?.();
    } catch (error) {
      this.stop();
      this.failure = `The run failed: ${reasonOf(error)}`;
      process.stderr.write(`spindle: ${this.failure}\n`);
    }
    return true;
  }

  /** Says whether there is more to do. */
  private takeStep(untilNs: number): boolean {
    const { viewState, goal } = this;
    const { source } = viewState;
    if (goal?.steps !== undefined && viewState.steps >= goal.steps) {
      // The clock may have stood between two steps.
      if (source.nowNs < untilNs && untilNs < MAX_TIME_NS) viewState.advance(untilNs);
      this.stop(goal.remark);
      return false;
    }
    const hasRun = viewState.advance(untilNs);
    const isViolated = viewState.violations > this.knownViolations;
    this.knownViolations = viewState.violations;
    if (isViolated && this.stopsAtViolation && (!goal || goal.search)) this.stop('Stopped at a violation.');
    else if (this.goal?.search) this.checkSearch(this.goal.search);
    else if (this.goal && !hasRun && (source.nowNs >= untilNs || source.isOver)) this.stop(this.goal.remark);
    return hasRun && this.goal === goal && (goal !== undefined || this.isPlaying);
  }

  private checkSearch({ from, fromSerial, isFiltered }: Search): void {
    const { source, log } = this.viewState;
    if (!source.isOver && log.count - fromSerial < MAX_SEARCHED) return;
    if (!isFiltered || source.hasChanged) return this.stop();
    const remark = source.isOver
      ? 'No later message passes the filter.'
      : `No message up to ${formatDuration(source.nowNs)} passes the filter.`;
    if (source.restarted) this.replay(source.restarted(), { untilNs: from.nowNs, steps: from.steps, remark });
    else this.stop(remark);
  }
}
