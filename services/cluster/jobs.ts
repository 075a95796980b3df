import { devNull } from 'node:os';
import type * as z from 'zod';
import type { ParseOptions } from '../scenario/parse.js';
import type { ScenarioSource } from '../scenario/scenario.js';

/** All that some scenario of the work reads. */
export type JobInputs = Pick<ScenarioSource, 'files' | 'programs'>;

/** Options for `parseScenario` that lead to a job's inputs, and nowhere else on the worker's machine. */
export type InputAccess = Required<Pick<ParseOptions, 'resolvePath' | 'loadProgram'>>;

export function accessTo({ files, programs }: JobInputs): InputAccess {
  const [paths, bundles] = [new Map(files), new Map(programs)];
  return { resolvePath: (written) => paths.get(written) ?? devNull, loadProgram: (written) => bundles.get(written) };
}

export interface JobContext {
  readonly inputs: InputAccess;
  readonly signal?: AbortSignal;
}

/** A kind of job that a pool can run. What it shares, its payloads and its results all survive JSON. */
export interface JobKind<Shared = unknown, Payload = unknown, Out = unknown> {
  /** Its key among a worker's `JobKinds`. */
  readonly name: string;
  /** A worker checks what it is sent against these. */
  readonly shared: z.ZodType<Shared>;
  readonly payload: z.ZodType<Payload>;
  /** Called once in each worker of a pool. `run` does one job, and must yield now and then, for the heartbeat. */
  prepare(shared: Shared, context: JobContext): { run(payload: Payload): Promise<Out> };
  /** Names a job in a message, as `the point seed=3`. */
  describe(payload: Payload): string;
}

/** The kinds of job that a worker takes, by name. Each loads when it is first needed. */
export type JobKinds = ReadonlyMap<string, () => Promise<JobKind>>;

/** Workers that stay until the pool is closed. */
export interface JobPool<Payload, Out> {
  /** How many jobs it runs at once. */
  readonly size: number;
  /** Runs a batch, and gives its results in order. `onResult` gets each once, as it comes; if it throws, so does this. */
  run(payloads: readonly Payload[], onResult?: (result: Out, index: number) => void): Promise<Out[]>;
  /** Likewise, but keeps no result. */
  each(payloads: readonly Payload[], onResult: (result: Out, index: number) => void): Promise<void>;
}

/** Adds `run` to a pool that has only `each`. */
export function poolOf<Payload, Out>(pool: Omit<JobPool<Payload, Out>, 'run'>): JobPool<Payload, Out> {
  return {
    size: pool.size,
    each: (payloads, onResult) => pool.each(payloads, onResult),
    async run(payloads, onResult) {
      const results = new Array<Out>(payloads.length);
      await pool.each(payloads, (result, index) => {
        results[index] = result;
        onResult?.(result, index);
      });
      return results;
    },
  };
}

export interface JobPoolSpec<Shared, Payload, Out> {
  readonly kind: JobKind<Shared, Payload, Out>;
  /** What all its jobs have in common. */
  readonly shared: Shared;
  readonly inputs: JobInputs;
  /** No more workers than this are used. */
  readonly largestBatch: number;
  readonly signal?: AbortSignal;
  /** Told of each worker that is lost. */
  readonly onWarning?: (message: string) => void;
}
