import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { Ordered } from '../../shared/bus/merge.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import { InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import type { Receipt } from '../../shared/sim/digest.js';
import { ENGINE_NAMES } from '../../shared/sim/engine.js';
import type { Result } from '../observer/result.js';
import type { Tally } from '../observer/tally.js';
import { PLACEMENTS } from './placement.js';
import { LIMITS } from '../scenario/scenario.js';

/** What a coordinator and its workers say to each other. Workers check all that they are told. */

export const WORKER_PATIENCE_MS = 10_000;
/** Shorter than a run waits for workers, so that those of a coordinator that died are free in time for the next. */
export const COORDINATOR_PATIENCE_MS = 6000;

/** Ids become tokens of subjects and names of streams. */
const ID = z.string().regex(/^[0-9a-f]{16}$/);
/** Text from another machine, fit to print. */
const LABEL = z.string().regex(/^[ -~]{1,120}$/);

export function randomId(): string {
  return randomBytes(8).toString('hex');
}

export const INVITATION = z.object({ runId: ID, version: LABEL });
/** The answer to an invitation. A worker of another version answers only to say so. */
export const HELLO = z.object({ workerId: ID, name: LABEL, version: LABEL });

const FILE = z.object({
  written: z.string(),
  bytes: z.number().int().min(0),
  /** Its SHA-256 and its name in the object store; null where all the workers are the coordinator's own children. */
  hash: z
    .string()
    .regex(/^[0-9a-f]{64}$/)
    .nullable(),
});
export type JobFile = z.output<typeof FILE>;

const SCENARIO = { name: z.string(), document: z.unknown(), engine: z.enum(ENGINE_NAMES), files: z.array(FILE) };

export const JOB = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('run'),
    ...SCENARIO,
    /** Whether it is big enough that building it may keep a worker from its heartbeat. */
    isLarge: z.boolean(),
    placement: z.enum(PLACEMENTS),
    workers: z.number().int().min(1).max(LIMITS.processes),
    worker: z.number().int().min(0),
    observerOptions: z.looseObject({}),
    trace: z.boolean(),
    requests: z.boolean(),
  }),
  z.object({ type: z.literal('sweep'), ...SCENARIO }),
]);
export type Job = z.output<typeof JOB>;
export type RunJob = Extract<Job, { type: 'run' }>;

/** A worker gets one job, and for a run, word to start once all are ready. */
export type Order = Job | { readonly type: 'start' };

export const POINT = z.object({ index: z.number().int(), set: z.array(z.string()), seed: z.number() });

export const LINE_KINDS = ['trace', 'requests', 'observations'] as const;
export type Lines = Record<(typeof LINE_KINDS)[number], Ordered[]>;

export interface Costs {
  readonly rounds: number;
  readonly crossings: number;
  readonly waitMs: number;
}

export type Report =
  | { readonly type: 'ready' }
  /** No later report has a line from before `doneNs`. `share` is how much of the worker's work is done. */
  | { readonly type: 'progress'; readonly doneNs: number; readonly share: number; readonly lines: Lines }
  | { readonly type: 'islands'; readonly tally: Tally | null; readonly receipts: readonly Receipt[] }
  | { readonly type: 'sectors'; readonly drive: string; readonly sectors: readonly [number, SectorValue][] }
  | { readonly type: 'done'; readonly costs: Costs }
  | { readonly type: 'point'; readonly index: number; readonly result: Result };

/** A worker's last word, when its job has failed. */
const FAILURE = z.object({ isInput: z.boolean(), message: z.string() });
/** Fits the least `max_payload` that anyone would set. */
const MAX_FAILURE_CHARS = 1300;

export function failureOf(error: unknown): z.output<typeof FAILURE> {
  const detail = process.env.SPINDLE_DEBUG && error instanceof Error ? String(error.stack) : reasonOf(error);
  return { isInput: error instanceof InputError, message: detail.slice(0, MAX_FAILURE_CHARS) };
}

/** Bad input is the same wherever it is found. Nothing comes of a worker that has merely left. */
export function errorOf(farewell: unknown, workerName: string): Error | undefined {
  const { data } = FAILURE.safeParse(farewell);
  if (!data) return undefined;
  return data.isInput ? new InputError(data.message) : new MachineryError(`In ${workerName}: ${data.message}`);
}
