import { InputError } from '../../shared/errors.js';
import { quoted } from '../../shared/text/nearest.js';
import { isRecord, parseYaml, type KeyPath, type ScenarioDocument } from './document.js';

const MAX_STEPS = 8;

/** Applies `PATH=VALUE`, where the value is YAML; `null` removes the key. `flag` is what messages call it. */
export function overridden(document: ScenarioDocument, assignment: string, flag = '--set'): ScenarioDocument {
  const origin = `${flag} ${quoted(assignment)}`;
  const equals = assignment.indexOf('=');
  const steps = assignment.slice(0, equals).trim().split('.');
  const text = assignment.slice(equals + 1).trim();
  if (equals < 0 || steps.includes('') || steps.length > MAX_STEPS || text === '') {
    throw new InputError(`${origin}: write PATH=VALUE, as workloads.batch.sectors=8`);
  }
  let added = '';

  // It copies along the path, since YAML aliases may share what lies there.
  const replace = (node: unknown, depth: number): unknown => {
    if (depth === steps.length) return parseYaml(text, origin).data;
    const [step, parent] = [steps[depth], steps.slice(0, depth).join('.') || 'the scenario'];
    const container = node ?? (/^\d+$/.test(step) ? [] : {});
    if (Array.isArray(container)) {
      if (!/^\d+$/.test(step) || Number(step) > container.length) {
        throw new InputError(
          `${origin}: ${parent} is a list of ${container.length}; use an index from 0 to ${container.length}`,
        );
      }
      const item = replace(container[Number(step)], depth + 1);
      return container.toSpliced(Number(step), 1, ...(item === null ? [] : [item]));
    }
    if (!isRecord(container)) throw new InputError(`${origin}: ${parent} is a single value, and has no key ${step}`);
    const { [step]: old, ...others } = container;
    const exists = Object.hasOwn(container, step);
    if (!exists && depth === 1 && steps.length > 2)
      added = ` (${parent} has only ${Object.keys(others).slice(0, 12).join(', ') || 'this'})`;
    const value = replace(exists ? old : undefined, depth + 1);
    return value === null ? others : { ...container, [step]: value };
  };

  const data = replace(document.data, 0);
  const isOverridden = (path: KeyPath): boolean =>
    steps.slice(0, added ? 2 : steps.length).every((step, depth) => step === String(path[depth]));
  return {
    ...document,
    data,
    locate: (path) => (isOverridden(path) ? `${document.name}, ${origin}${added}` : document.locate(path)),
  };
}
