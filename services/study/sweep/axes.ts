import { InputError } from '../../../shared/errors.js';
import { quoted } from '../../../shared/text/nearest.js';

/** One `--vary`: paths that move together, and for each step the text of a value for each path. */
export interface Axis {
  readonly paths: readonly string[];
  readonly steps: readonly (readonly string[])[];
}

const USAGE = 'write PATH=A,B,C, as workloads.batch.sectors=8,42,336';

/** Cuts at `separator`, but not inside brackets or quotes, so that a value may be a list or a map. */
function splitOutside(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [start, depth, quote] = [0, 0, ''];
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (quote) quote = char === quote ? '' : quote;
    else if (`"'`.includes(char) && !/\w/.test(text[at - 1] ?? '')) quote = char;
    else if ('[{'.includes(char)) depth++;
    else if (']}'.includes(char)) depth--;
    else if (char === separator && depth === 0) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, text.slice(start)].map((part) => part.trim());
}

function parseAxis(text: string): Axis {
  const refuse = (cause: string): never => {
    throw new InputError(`--vary ${quoted(text)}: ${cause}`);
  };
  const equals = text.indexOf('=');
  const paths = splitOutside(text.slice(0, Math.max(equals, 0)), '+');
  if (paths.includes('')) refuse(USAGE);
  const seen = new Set<string>();
  const steps = splitOutside(text.slice(equals + 1), ',').map((step) => {
    const values = paths.length === 1 ? [step] : splitOutside(step, '+');
    if (values.includes('')) refuse(`a value is empty; ${USAGE}`);
    if (values.length !== paths.length)
      refuse(
        `${paths.length} paths are joined by +, so each value needs ${paths.length} parts, unlike ${quoted(step)}`,
      );
    if (seen.has(values.join('+'))) refuse(`the value ${quoted(step)} is given twice; keep one`);
    seen.add(values.join('+'));
    return values;
  });
  return { paths, steps };
}

export function parseAxes(flags: readonly string[]): Axis[] {
  const axes = flags.map(parseAxis);
  const paths = axes.flatMap((axis) => axis.paths);
  const twice = paths.find((path, index) => paths.indexOf(path) !== index);
  if (twice) throw new InputError(`--vary names ${quoted(twice)} twice; give all its values in one flag`);
  return axes;
}

export function combinationCount(axes: readonly Axis[]): number {
  return axes.reduce((count, { steps }) => count * steps.length, 1);
}

/** Every combination as `[path, text]` pairs. The last axis varies fastest. */
export function* combinations(axes: readonly Axis[]): Generator<(readonly [string, string])[]> {
  if (axes.length === 0) return yield [];
  const [{ paths, steps }, ...rest] = axes;
  for (const step of steps) {
    for (const others of combinations(rest)) yield [...paths.map((path, i) => [path, step[i]] as const), ...others];
  }
}
