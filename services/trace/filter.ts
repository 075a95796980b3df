import type { TraceLine } from '../../shared/sim/link.js';
import { patternOf } from '../../shared/bus/subjects.js';
import { InputError } from '../../shared/errors.js';
import { formatDuration } from '../../shared/sim/time.js';
import { quoted } from '../../shared/text/nearest.js';

/** A message must pass every kind of filter, and any one value of each. */
export interface TraceFilter {
  readonly actor?: readonly string[];
  readonly subject?: readonly string[];
  readonly type?: readonly string[];
  readonly request?: readonly number[];
  /** Nanoseconds; both ends are included. */
  readonly from?: number;
  readonly to?: number;
}

const PATTERN = /^((\*|[^\s.*>]+)\.)*(\*|>|[^\s.*>]+)$/;

function subjectPattern(pattern: string): RegExp {
  if (PATTERN.test(pattern)) return patternOf(pattern);
  throw new InputError(
    `--subject ${quoted(pattern)}: join words by dots; * stands for a whole word, and a last > for all the rest, as in "*.dcu0.>"`,
  );
}

/** Tests all but the time. */
export function matcherOf({ actor, subject, type, request, from, to }: TraceFilter): (line: TraceLine) => boolean {
  if (from !== undefined && to !== undefined && from > to)
    throw new InputError(`--from ${formatDuration(from)} is after --to ${formatDuration(to)}`);
  const subjects = subject?.map(subjectPattern);
  const types = type?.map((name) => name.toLowerCase());
  return (line) =>
    (!actor || actor.includes(line.from) || actor.includes(line.to)) &&
    (!request || (line.request !== null && request.includes(line.request))) &&
    (!types || types.includes(line.type.toLowerCase())) &&
    (!subjects || subjects.some((pattern) => pattern.test(line.subject)));
}
