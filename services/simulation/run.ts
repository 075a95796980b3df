import type { Output } from '../../shared/outputs.js';
import type { EngineName } from '../../shared/sim/engine.js';
import type { Inspector } from '../../shared/sim/xstate-engine.js';
import type { ResultBuilder } from '../observer/tally.js';
import type { TraceWriter } from '../trace/writer.js';
import type { Topology } from './topology.js';

/** One run, with its options checked and its outputs ready. Any placement can carry it out. */
export interface Run {
  readonly topology: Topology;
  readonly engine: EngineName;
  readonly inspect?: Inspector;
  /** Takes every island's tally and every actor's receipt. Its `options` are for the observers. */
  readonly builder: ResultBuilder;
  /** Takes every process's messages and events, in one order. Whoever made it ends it, with the result. */
  readonly trace?: TraceWriter;
  /** A row for each ended request, in the order of observations. The header is already written. */
  readonly requests?: Output;
  /** By drive: where its `saveImage` goes. */
  readonly images: ReadonlyMap<string, Output>;
  readonly onWarning?: (message: string) => void;
  readonly signal?: AbortSignal;
  /** Called now and then with the share that is done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}
