import * as z from 'zod';
import * as policy from '../../machines/common/host/workload.js';
import { duration, fields, oneOf, text, whole } from '../../machines/common/keys.js';
import { MS, SECOND } from '../../shared/sim/time.js';
import { FITS } from '../../shared/workload/trace/fit.js';
import { FIO_WAITS, TRACE_FORMATS } from '../../shared/workload/trace/formats.js';
import type { KeyPath } from './document.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';

/** More than any real drive here holds. A request's data is in memory all at once. */
export const MAX_REQUEST_SECTORS = 2 ** 22;

const SHARE = 'a number from 0 to 1';
const RATE = 'a number of requests a second, above 0';
const DRIVES = "a drive's name, a group's, or a list of them";

const share = z.number({ error: SHARE }).min(0, { error: SHARE }).max(1, { error: SHARE });

const WORKLOAD = fields({
  host: text("a host's name, or a group's"),
  drives: z.union([z.string(), z.array(z.string()).min(1, { error: DRIVES })], { error: DRIVES }).optional(),
  pattern: oneOf(policy.PATTERNS),
  sectors: whole(1, MAX_REQUEST_SECTORS).default(1),
  writes: share.default(0),
  start: whole(0).optional(),
  span: whole(1).optional(),
  hotRequests: share.default(0.9),
  hotSpan: share.default(0.1),
  stripe: whole(1).optional(),
  at: duration().default(0),
  requests: whole(1).optional(),
  think: duration().default(0),
  depth: whole(1, LIMITS.depth).default(1),
  rate: z.number({ error: RATE }).gt(0, { error: RATE }).optional(),
  compute: duration().default(2 * MS),
  schedule: oneOf(policy.SCHEDULES).default('fifo'),
  reserve: z
    .union([oneOf(policy.RESERVE_POLICIES), whole(1)], {
      error: `${policy.RESERVE_POLICIES.join(', ')} or a number of requests`,
    })
    .optional(),
  yield: duration().default(0),
  onBusy: oneOf(policy.BUSY_POLICIES).default('retry'),
  retryDelay: duration(1).default(1 * MS),
  stealAfter: duration().default(1 * SECOND),
  path: oneOf(policy.PATH_POLICIES).default('failover'),
  pathTimeout: duration(1).default(1 * SECOND),
  giveUpAfter: duration(1).default(60 * SECOND),
  file: text("a file's path").optional(),
  format: oneOf(TRACE_FORMATS).optional(),
  wait: oneOf(FIO_WAITS)
    .optional()
    .describe("What a wait in fio's version 2 log means: microseconds since the last, or milliseconds since the start"),
  fit: oneOf(FITS).default('error'),
});

type Keys = z.output<typeof WORKLOAD>;

/** A workload as written. */
export interface WorkloadEntry {
  readonly name: string;
  readonly reader: Reader;
  readonly path: KeyPath;
  readonly keys: Keys;
  readonly refuse: (key: string, message: string) => never;
}

/** The keys that have no effect, given the others, and why. */
function ignoredKeys({ pattern, rate }: Keys): [keys: (keyof Keys)[], reason: string][] {
  const writesBack = pattern === 'update' || pattern === 'copy';
  const reason = `with pattern: ${pattern}`;
  return [
    [pattern === 'trace' ? ['sectors', 'writes', 'think', 'depth', 'rate'] : ['file', 'format', 'wait', 'fit'], reason],
    [writesBack ? ['writes'] : ['compute'], reason],
    [pattern === 'hotspot' ? [] : ['hotRequests', 'hotSpan'], reason],
    [rate === undefined || pattern === 'trace' ? [] : ['think', 'depth'], 'with rate, which makes the loop open'],
  ];
}

/** An ignored key only draws a warning, so that `--set` and sweeps can change the pattern alone. */
export function readEntry(reader: Reader, name: string, written: unknown): WorkloadEntry {
  const path = ['workloads', name];
  const keys = reader.read(path, WORKLOAD, written);
  const refuse = (key: string, message: string): never => reader.refuse([...path, key], message);
  if (keys.stripe !== undefined && ['update', 'copy', 'trace'].includes(keys.pattern))
    refuse('stripe', `cannot be used with pattern: ${keys.pattern}; use sequential, random or hotspot`);
  for (const [ignored, reason] of ignoredKeys(keys)) {
    for (const key of ignored)
      if ((written as Partial<Keys>)[key] !== undefined) reader.warn([...path, key], `has no effect ${reason}`);
  }
  return { name, reader, path, keys, refuse };
}
