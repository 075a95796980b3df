import { FAULT_TYPES } from '../../../machines/catalogue.js';
import { COMMON_FAULTS } from '../../../machines/common/faults.js';
import { InputError, reasonOf } from '../../../shared/errors.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import { durationNsOf, MS, SECOND, type Duration } from '../../../shared/sim/time.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import { count } from '../../../shared/text/numbers.js';
import type { PlacementOptions } from '../../cluster/placement.js';
import { VIOLATION_KINDS, type ViolationKind } from '../../observer/violations.js';
import type { Exploration } from './exploration.js';

export interface ExploreOptions extends Omit<PlacementOptions, 'placement'> {
  /** Overrides of the scenario, each `PATH=VALUE`. */
  readonly set?: readonly string[];
  /** Picks the search; by default 1. The first run always has the scenario's own seed. */
  readonly seed?: number;
  /** The budget: 1,000 runs unless one of these is given. With both, whichever is spent first. */
  readonly runs?: number;
  readonly for?: Duration;
  /** The kinds of fault to add, as a list or as `a,b`; or `none`. */
  readonly faults?: string | readonly string[];
  readonly maxFaults?: number;
  /** The violations that count, likewise. */
  readonly kinds?: string | readonly string[];
  /** Places every fault and start at random, and aims none. */
  readonly uniform?: boolean;
  /** A file for the shrunk scenario. It is left alone if nothing is found. */
  readonly out?: string;
  readonly engine?: EngineName;
  /** Calls the search off; `explore` then rejects with the signal's reason, and leaves no output. */
  readonly signal?: AbortSignal;
  /** Given what was covered, and any find as far as it was shrunk, just before that rejection. */
  readonly onAbort?: (sofar: Exploration) => void;
  readonly onProgress?: (share: number) => void;
  readonly onWarning?: (message: string) => void;
}

/** All that decides which runs are made, and how each is judged. It survives JSON. */
export interface SearchSettings {
  readonly seed: number;
  readonly faults: readonly string[];
  readonly maxFaults: number;
  readonly kinds: readonly ViolationKind[];
  readonly isUniform: boolean;
}

export interface Budget {
  readonly runs: number;
  readonly wallMs: number;
}

export const MAX_RUNS = 1e9;
export const MAX_FAULTS = 100;
/** Within what a timer can wait for. */
const MAX_WALL_NS = 20 * 86_400 * SECOND;

const USUAL_FAULTS = ['host-crash', 'host-pause', 'power-loss', 'cable-cut'];
const CAUSED_BY_FAULTS: readonly ViolationKind[] = ['starvation', 'livelock', 'expectation'];

/** A family's own fault can be added if there is nothing to choose but its drive and its time. */
export const ADDABLE_FAULTS = [...FAULT_TYPES]
  .filter(([name, { options, target }]) => Object.hasOwn(COMMON_FAULTS, name) || (!options && target === 'drive'))
  .map(([name]) => name);

function whole(flag: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(`${flag} must be a whole number from ${min} to ${count(max)}, not ${String(value)}`);
}

/** In the order of `known`, so that the order in which they were written does not change the search. */
function chosen<T extends string>(flag: string, given: string | readonly string[], known: readonly T[]): T[] {
  const names = [given].flat().flatMap((each) => String(each).split(','));
  const wanted = names.map((name) => name.trim().toLowerCase());
  const unknown = wanted.find((name) => !known.includes(name as T));
  if (unknown !== undefined)
    throw new InputError(`${flag} cannot take ${quoted(unknown)}; ${suggestion(unknown, known)}`);
  return known.filter((name) => wanted.includes(name));
}

export function settingsOf(options: ExploreOptions): SearchSettings {
  const { seed = 1, maxFaults = 4, uniform = false } = options;
  const faults = chosen('--faults', options.faults ?? USUAL_FAULTS, [...ADDABLE_FAULTS, 'none']);
  if (faults.includes('none') && faults.length > 1) throw new InputError('--faults takes none alone, or some kinds');
  const usualKinds = VIOLATION_KINDS.filter((kind) => !CAUSED_BY_FAULTS.includes(kind));
  const kinds = chosen('--kinds', options.kinds ?? usualKinds, VIOLATION_KINDS);
  if (kinds.length === 0) throw new InputError(`--kinds needs at least one of ${VIOLATION_KINDS.join(', ')}`);
  return {
    seed: whole('--seed', seed, 0, Number.MAX_SAFE_INTEGER),
    maxFaults: whole('--max-faults', maxFaults, 0, MAX_FAULTS),
    faults: maxFaults === 0 ? [] : faults.filter((name) => name !== 'none'),
    kinds,
    isUniform: uniform,
  };
}

function wallMsOf(duration: Duration): number {
  try {
    const ns = durationNsOf(duration);
    if (ns >= MS && ns <= MAX_WALL_NS) return ns / MS;
  } catch (error) {
    throw new InputError(`--for: ${reasonOf(error)}`);
  }
  throw new InputError('--for must be a duration from 1ms to 20d, as 30s');
}

export function budgetOf({ for: wall, runs = wall === undefined ? 1000 : MAX_RUNS }: ExploreOptions): Budget {
  return { runs: whole('--runs', runs, 1, MAX_RUNS), wallMs: wall === undefined ? Infinity : wallMsOf(wall) };
}
