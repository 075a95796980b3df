import { quoted, suggestion } from '../../shared/text/nearest.js';
import { conditionText, isMetBy, type Condition } from '../scenario/condition.js';
import { isRecord } from '../scenario/document.js';
import type { Result } from './result.js';
import { VIOLATION_KINDS } from './violations.js';

/** Maps of counts, which leave out what never happened. */
const SPARSE_COUNTS = /^((?:total|workloads\.[^.]+)\.(?:notes|busyRejectionsByDrive))\../;
const LISTED = 24;

/** Follows a dotted path as far as it leads. A key may itself hold dots, as `dcu0.dma` does. */
function follow(result: Result, path: string): { node: unknown; rest: string[] } {
  let node: unknown = result;
  let rest = path.split('.');
  while (rest.length > 0 && isRecord(node)) {
    const [record, steps] = [node, rest];
    const last = steps.findLastIndex((_, step) => Object.hasOwn(record, steps.slice(0, step + 1).join('.')));
    if (last < 0) break;
    node = record[steps.slice(0, last + 1).join('.')];
    rest = steps.slice(last + 1);
  }
  return { node, rest };
}

/** Null where this run has no such figure. `violations` and `warnings`, or their `length`, count them all. */
export function metricOf(result: Result, path: string): number | null {
  if (path === 'violations' || path === 'violations.length')
    return Object.values(result.violationCounts ?? {}).reduce((sum, count) => sum + count, 0);
  if (path === 'warnings' || path === 'warnings.length') return result.warnings?.length ?? null;
  const { node, rest } = follow(result, path);
  if (rest.length === 0 && typeof node === 'number') return node;
  const counts = SPARSE_COUNTS.exec(path)?.[1];
  if (counts !== undefined && follow(result, counts).rest.length === 0) return 0;
  return VIOLATION_KINDS.some((kind) => path === `violationCounts.${kind}`) ? 0 : null;
}

/** Why `path` names no figure of this result. A figure that is null in this run is still one. */
export function problemWith(result: Result, path: string): string | undefined {
  const { node, rest } = follow(result, path);
  if (metricOf(result, path) !== null || (rest.length === 0 && node === null)) return undefined;
  if (!isRecord(node)) return 'it is not a number in the result';
  if (rest.length === 0) return `it is not a number; add one of ${Object.keys(node).slice(0, LISTED).join(', ')}`;
  const known = node === result.violationCounts ? VIOLATION_KINDS : Object.keys(node);
  const key = node === result.resources ? rest.slice(0, Math.max(rest.length - 1, 1)).join('.') : rest[0];
  return `the result has no ${quoted(key)} there; ${suggestion(key, known)}`;
}

/** Says how a result fails a condition; undefined if it holds. */
export function failureOf(condition: Condition, result: Result): string | undefined {
  const metric = metricOf(result, condition.path);
  if (isMetBy(condition, metric)) return undefined;
  if (metric === null)
    return `${conditionText(condition)} has no value: ${problemWith(result, condition.path) ?? 'no request ended well'}`;
  const rounded = Number(metric.toPrecision(4));
  return `${conditionText(condition)} is false: it was ${isMetBy(condition, rounded) ? metric : rounded}`;
}
