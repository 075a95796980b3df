import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { Access } from '../../shared/bus/access.js';
import { ServerError } from '../../shared/bus/bus.js';
import type { Ordered } from '../../shared/bus/merge.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import { InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import type { Receipt } from '../../shared/sim/digest.js';
import { ENGINE_NAMES } from '../../shared/sim/engine.js';
import type { JobInputs } from './jobs.js';
import type { Tally } from '../observer/tally.js';
import { PLACEMENTS } from './placement.js';
import { CHANGES } from '../scenario/changes.js';
import { LIMITS } from '../scenario/scenario.js';

/** What a coordinator and its workers say to each other. Workers check all that they are told. */

export const WORKER_TIMEOUT_MS = 10_000;
/** Shorter than a run waits for workers, so that those of a coordinator that died are free in time for the next. */
export const COORDINATOR_TIMEOUT_MS = 6000;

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
  /** Whether it is a program's bundle. */
  isProgram: z.boolean().optional(),
  /** Its SHA-256 and its name in the object store; null where all the workers are the coordinator's own children. */
  hash: z
    .string()
    .regex(/^[0-9a-f]{64}$/)
    .nullable(),
});
export type JobFile = z.output<typeof FILE>;

/** A worker's task for a session: its partition of a run, or to take jobs of one kind from a queue. */
export const ASSIGNMENT = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('run'),
    name: z.string(),
    document: z.unknown(),
    changes: CHANGES.optional(),
    engine: z.enum(ENGINE_NAMES),
    files: z.array(FILE),
    /** Whether it is big enough that building it may keep a worker from its heartbeat. */
    isLarge: z.boolean(),
    placement: z.enum(PLACEMENTS),
    workers: z.number().int().min(1).max(LIMITS.processes),
    worker: z.number().int().min(0),
    observerOptions: z.looseObject({}),
    trace: z.boolean(),
    requests: z.boolean(),
  }),
  z.object({ type: z.literal('queue'), kind: LABEL, shared: z.unknown(), files: z.array(FILE) }),
]);
export type Assignment = z.output<typeof ASSIGNMENT>;
export type RunAssignment = Extract<Assignment, { type: 'run' }>;

/** A worker gets one assignment, and for a run, `start` each time that all are ready for a step. */
export type Order = Assignment | { readonly type: 'start' };

/** A message in a queue. */
export const JOB = z.object({ id: z.number().int(), payload: z.unknown() });

export function checked<T>(schema: z.ZodType<T>, sent: unknown): T {
  const parsed = schema.safeParse(sent);
  if (!parsed.success) throw new MachineryError(`the job is malformed: ${z.prettifyError(parsed.error)}`);
  return parsed.data;
}

/** What a local worker is to remove if its parent dies. */
export interface Cleanup {
  readonly type: 'cleanup';
  readonly serverPid: number | undefined;
  readonly paths: readonly string[];
}

export interface LocalInvitation {
  readonly type: 'invitation';
  readonly access: Access;
  readonly runId: string;
  readonly workerId: string;
  readonly inputs: JobInputs;
}

/** A line on a local worker's standard input. */
export type ParentMessage = Cleanup | LocalInvitation;

export const LINE_KINDS = ['trace', 'requests', 'observations'] as const;
export type Lines = Record<(typeof LINE_KINDS)[number], Ordered[]>;

export interface Costs {
  readonly rounds: number;
  readonly crossings: number;
  readonly waitMs: number;
}

export type Report =
  | { readonly type: 'ready'; readonly step: 'connect' | 'run' }
  /** What a program has logged. */
  | { readonly type: 'log'; readonly lines: string }
  /** No later report has a line from before `doneNs`. `fraction` is how much of the worker's work is done. */
  | { readonly type: 'progress'; readonly doneNs: number; readonly fraction: number; readonly lines: Lines }
  | { readonly type: 'islands'; readonly tally: Tally | null; readonly receipts: readonly Receipt[] }
  | { readonly type: 'sectors'; readonly drive: string; readonly sectors: readonly [number, SectorValue][] }
  | { readonly type: 'warning'; readonly message: string }
  | { readonly type: 'done'; readonly costs: Costs }
  | { readonly type: 'result'; readonly id: number; readonly result: unknown };

/** What a worker closes its stream with when its job has failed. */
const FAILURE = z.object({ isInput: z.boolean(), isServer: z.boolean().optional(), message: z.string() });
/** Fits the least `max_payload` that anyone would set. */
const MAX_FAILURE_CHARS = 1300;

export function failureOf(error: unknown): z.output<typeof FAILURE> {
  const detail = process.env.SPINDLE_DEBUG && error instanceof Error ? String(error.stack) : reasonOf(error);
  return {
    isInput: error instanceof InputError,
    isServer: error instanceof ServerError,
    message: detail.slice(0, MAX_FAILURE_CHARS),
  };
}

/** Bad input is the same wherever it is found. Nothing comes of a worker that has merely left. */
export function errorOf(reason: unknown, workerName: string): Error | undefined {
  const { data } = FAILURE.safeParse(reason);
  if (!data) return undefined;
  if (data.isInput) return new InputError(data.message);
  return new (data.isServer ? ServerError : MachineryError)(`In ${workerName}: ${data.message}`);
}
