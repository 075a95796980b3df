import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { InputError } from '../../shared/errors.js';
import { isRecord, valueAt, type KeyPath } from './document.js';
import { withCurrentPhases } from './phase.js';
import type { Change, Scenario } from './scenario.js';

export const CHANGES: z.ZodType<readonly Change[]> = z
  .array(z.tuple([z.array(z.union([z.string(), z.number()])), z.unknown().optional()]))
  .readonly();

/** A worker is given only the files that a document names, so no change may name another. */
const FILE_FIELDS: readonly unknown[] = ['image', 'saveImage', 'pack', 'trace', 'program'];
const NOT_SIMULATED: readonly unknown[] = ['source', 'warnings'];

function differences(before: unknown, after: unknown, path: KeyPath): Change[] {
  if (before === after || isDeepStrictEqual(before, after)) return [];
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length)
    return after.flatMap((item, index) => differences(before[index], item, [...path, index]));
  if (!isRecord(before) || !isRecord(after)) return [after === undefined ? [path] : [path, after]];
  return Object.keys({ ...before, ...after })
    .filter((key) => path.length > 0 || !NOT_SIMULATED.includes(key))
    .flatMap((key) => differences(before[key], after[key], [...path, key]));
}

export function changesBetween(before: Scenario, after: Scenario): Change[] {
  return differences(before, after, []);
}

export function fieldName(path: KeyPath): string {
  return `scenario${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('')}`;
}

function isSendable(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'number' || Number.isFinite(value);
  return Object.entries(value).every(([key, inner]) => (FILE_FIELDS.includes(key) ? !inner : isSendable(inner)));
}

export function checkChanges(changes: readonly Change[]): void {
  for (const [path, value] of changes) {
    const namesFile = path.some((step) => FILE_FIELDS.includes(step)) || NOT_SIMULATED.includes(path[0]);
    if (path.length > 0 && !namesFile && isSendable(value)) continue;
    throw new InputError(
      `${fieldName(path)} was changed in a way that cannot be sent to a worker or swept: it names a file or is not ` +
        'finite. Make that change in the document, or with the option set',
    );
  }
}

function replaced(node: unknown, [step, ...rest]: KeyPath, value: unknown): unknown {
  if (step === undefined) return value;
  const inner = replaced(valueAt(node, [step]), rest, value);
  return Array.isArray(node) ? node.with(Number(step), inner) : { ...(node as object), [step]: inner };
}

export function withChanges(scenario: Scenario, changes: readonly Change[] = []): Scenario {
  checkChanges(changes);
  return changes.reduce((before, [path, value]) => replaced(before, path, value) as Scenario, scenario);
}

/** The first change that was made to something which `other` does not have as `base` has. */
export function conflictOf(changes: readonly Change[], base: Scenario, other: Scenario): KeyPath | undefined {
  const [before, after] = [base, withCurrentPhases({ ...other, seed: base.seed })];
  const isSame = (path: KeyPath): boolean => isDeepStrictEqual(valueAt(before, path), valueAt(after, path));
  return changes.find(([path]) => !isSame(path) || !isSame([...path.slice(0, 2), 'name']))?.[0];
}
