import type { Violation, ViolationKind } from '../../observer/violations.js';
import type { ScenarioInput } from '../../scenario/input.js';
import type { Coverage } from './coverage.js';
import type { StoryLine } from './story.js';

/** A violation, as its shrunk scenario gives it. */
export interface Find extends Violation {
  /** The run in which it first showed, from 1. */
  readonly run: number;
  /** Its paths are absolute, so that it runs from any folder. */
  readonly scenario: ScenarioInput;
  /** The values for `--set` that make it from the scenario that was searched. */
  readonly set: readonly string[];
  readonly story: readonly StoryLine[];
  readonly shrinkingRuns: number;
  /** Of a run of `scenario`. */
  readonly digest: string;
}

/** What a search found and covered. It survives JSON. */
export interface Exploration {
  /** What messages call the scenario. */
  readonly name: string;
  readonly seed: number;
  /** The violations that counted. */
  readonly kinds: readonly ViolationKind[];
  /** Up to and including the find, without the shrinking. */
  readonly runs: number;
  /** The search stops at its first. */
  readonly found: readonly Find[];
  readonly coverage: Coverage;
  /** Reasons to doubt a search that found nothing. */
  readonly warnings: readonly string[];
}
