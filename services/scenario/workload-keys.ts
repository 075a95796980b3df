import * as z from 'zod';
import * as policy from '../../machines/common/host/workload.js';
import { duration, fields, oneOf, text, whole } from '../../machines/common/keys.js';
import { MS, SECOND } from '../../shared/sim/time.js';
import { FITS } from '../../shared/workload/trace/fit.js';
import { FIO_WAITS, TRACE_FORMATS } from '../../shared/workload/trace/formats.js';
import type { KeyPath } from './document.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';
import { byWholeNumber, names } from './values.js';

/** More than any real drive here holds. A request's data is in memory all at once. */
export const MAX_REQUEST_SECTORS = 2 ** 22;

const MAX_SIZES = 1024;
const MAX_PRIORITY = 1_000_000;

const SHARE = 'a number from 0 to 1';
const RATE = 'a number of requests a second, above 0';
const SECTORS = `a whole number from 1 to ${MAX_REQUEST_SECTORS}, or a map from sizes to weights, as { 1: 3, 21: 1 }`;
const WEIGHT = 'a weight, from 0 to 1e15';

const share = z.number({ error: SHARE }).min(0, { error: SHARE }).max(1, { error: SHARE });
const rate = z.number({ error: RATE }).gt(0, { error: RATE });
const weight = z.number({ error: WEIGHT }).min(0, { error: WEIGHT }).max(1e15, { error: WEIGHT });

const SIZES = byWholeNumber(weight, MAX_REQUEST_SECTORS, 'sizes to weights, as { 1: 3, 21: 1 }');

export const WORKLOAD = fields({
  host: names('a host').describe('The host that issues it, a group, or a list of them'),
  drives: names('a drive').optional().describe('Its drives; by default all that its host reaches'),
  pattern: oneOf(policy.PATTERNS)
    .optional()
    .describe('Where its requests fall, and what they do; needed unless it has a program'),
  program: text("a file's path")
    .optional()
    .describe('In place of a pattern: TypeScript or JavaScript that each of its hosts runs at every boot'),
  params: z.unknown().optional().describe('For a program: any JSON, which it gets as io.params'),
  sectors: z
    .union([whole(1, MAX_REQUEST_SECTORS), SIZES], { error: SECTORS })
    .default(1)
    .describe("A request's size; or several sizes, each with its weight"),
  writes: share.default(0).describe('The share of its requests that write'),
  start: whole(0).optional().describe('The first linear sector that it uses on each drive'),
  span: whole(1).optional().describe('How many sectors it uses on each drive; by default to the end'),
  hotRequests: share.default(0.9).describe('For hotspot: the share of the requests that go to the hot part'),
  hotSpan: share.default(0.1).describe('For hotspot: the share of the span that is hot'),
  stripe: whole(1).optional().describe("Stripes over each host's drives, in units of this many sectors"),
  at: duration().default(0).describe('When it starts'),
  until: duration().optional().describe('The time after which it issues nothing'),
  requests: whole(1).optional().describe('How many requests each stream issues'),
  think: duration().default(0).describe('In a closed loop, the pause after each request'),
  depth: whole(1, LIMITS.depth)
    .default(1)
    .describe('In a closed loop, how many requests each stream keeps outstanding'),
  rate: rate.optional().describe('Makes the loop open: Poisson arrivals a second, for each stream'),
  totalRate: rate.optional().describe('As rate, but shared equally among all its streams'),
  compute: duration()
    .default(2 * MS)
    .describe('For update and copy: the time from the read to the write'),
  schedule: oneOf(policy.SCHEDULES).default('fifo').describe('The order in which its queued requests are served'),
  priority: whole(-MAX_PRIORITY, MAX_PRIORITY).default(0).describe("In a host's queue for a drive, higher goes first"),
  reserve: z
    .union([oneOf(policy.RESERVE_POLICIES), whole(1)], {
      error: `${policy.RESERVE_POLICIES.join(', ')} or a number of requests`,
    })
    .optional()
    .describe('How long it keeps a drive: for a request, a transaction, a number of requests, or for good'),
  yield: duration().default(0).describe('A pause after each release, for the other port to get in'),
  onBusy: oneOf(policy.BUSY_POLICIES).default('retry').describe('What it does when the other port has the drive'),
  retryDelay: duration(1)
    .default(1 * MS)
    .describe('The pause before it asks again for a busy drive'),
  stealAfter: duration()
    .default(1 * SECOND)
    .describe('With onBusy: steal, how long it is refused before it takes the drive'),
  path: oneOf(policy.PATH_POLICIES).default('failover').describe('Which port it uses, where its host reaches both'),
  pathTimeout: duration(1)
    .default(1 * SECOND)
    .describe('The silence after which a path counts as lost'),
  giveUpAfter: duration(1)
    .default(60 * SECOND)
    .describe('How long a request may get nowhere before it fails'),
  file: text("a file's path").optional().describe('For trace: the block trace to replay'),
  format: oneOf(TRACE_FORMATS).optional().describe("For trace: the file's format; by default it is detected"),
  fit: oneOf(FITS).default('error').describe('For trace: what to do with addresses past the end of a drive'),
  wait: oneOf(FIO_WAITS)
    .optional()
    .describe("What a wait in fio's version 2 log means: microseconds since the last, or milliseconds since the start"),
});

/** Keys that others are checked against. */
const ESSENTIAL = ['pattern', 'program', 'drives', 'start', 'stripe', 'requests', 'until', 'file', 'format', 'fit'];

/** `sectors` is the largest of the `sizes`, if there are several. */
type Keys = Omit<z.output<typeof WORKLOAD>, 'pattern' | 'sectors'> &
  Pick<policy.WorkloadSpec, 'pattern' | 'sectors' | 'sizes'>;

/** A workload as written. */
export interface WorkloadEntry {
  readonly name: string;
  readonly reader: Reader;
  readonly path: KeyPath;
  readonly keys: Keys;
  readonly refuse: (key: string, message: string) => never;
}

/** What shapes a pattern's requests. A program makes its own. */
const PATTERN_KEYS = [
  ...([
    'sectors',
    'writes',
    'start',
    'span',
    'hotRequests',
    'hotSpan',
    'stripe',
    'requests',
    'until',
    'think',
  ] as const),
  ...(['depth', 'rate', 'totalRate', 'compute', 'file', 'format', 'wait', 'fit'] as const),
];

/** The keys that have no effect, given the others, and why. */
function ignoredKeys({ pattern, rate, totalRate }: Keys): [keys: (keyof Keys)[], reason: string][] {
  if (pattern === 'program') return [[PATTERN_KEYS, 'on a program, which makes its own requests']];
  const writesBack = pattern === 'update' || pattern === 'copy';
  const reason = `with pattern: ${pattern}`;
  return [
    [
      pattern === 'trace'
        ? ['sectors', 'writes', 'think', 'depth', 'rate', 'totalRate']
        : ['file', 'format', 'wait', 'fit'],
      reason,
    ],
    [['params'], reason],
    [writesBack ? ['writes'] : ['compute'], reason],
    [pattern === 'hotspot' ? [] : ['hotRequests', 'hotSpan'], reason],
    [
      (rate ?? totalRate) === undefined || pattern === 'trace' ? [] : ['think', 'depth'],
      'with rate, which makes the loop open',
    ],
  ];
}

function sizesOf(given: number | [number, number][], refuse: WorkloadEntry['refuse']): Pick<Keys, 'sectors' | 'sizes'> {
  if (typeof given === 'number') return { sectors: given, sizes: null };
  const sizes = given.filter(([, each]) => each > 0);
  if (sizes.length === 0) refuse('sectors', 'needs a weight above 0');
  if (sizes.length > MAX_SIZES) refuse('sectors', `has ${sizes.length} sizes, more than the limit of ${MAX_SIZES}`);
  return { sectors: sizes[sizes.length - 1][0], sizes: sizes.length > 1 ? sizes : null };
}

/** An ignored key only draws a warning, so that `--set` and sweeps can change the pattern alone. */
export function readEntry(reader: Reader, name: string, written: unknown): WorkloadEntry {
  const path = ['workloads', name];
  const given = reader.read(path, WORKLOAD, written, ESSENTIAL);
  const refuse = (key: string, message: string): never => reader.refuse([...path, key], message);
  if (given.pattern && given.program !== undefined) refuse('program', 'cannot be used with pattern; keep one');
  if (!given.pattern && given.program === undefined)
    refuse('pattern', `is missing; give one of ${policy.PATTERNS.join(', ')}, or give a program`);
  const keys: Keys = { ...given, pattern: given.pattern ?? 'program', ...sizesOf(given.sectors, refuse) };
  if (keys.rate !== undefined && keys.totalRate !== undefined)
    reader.report([...path, 'totalRate'], 'cannot be used with rate; keep one');
  if (keys.stripe !== undefined && ['update', 'copy', 'trace'].includes(keys.pattern))
    refuse('stripe', `cannot be used with pattern: ${keys.pattern}; use sequential, random or hotspot`);
  if (keys.until !== undefined && keys.until < keys.at)
    reader.warnIfWritten([...path, 'until'], 'is earlier than at, so the workload issues nothing');
  for (const [ignored, reason] of ignoredKeys(keys)) {
    for (const key of ignored) reader.warnIfWritten([...path, key], `has no effect ${reason}`);
  }
  return { name, reader, path, keys, refuse };
}
