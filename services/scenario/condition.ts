import { InputError } from '../../shared/errors.js';
import { quoted } from '../../shared/text/nearest.js';

const COMPARISONS = {
  '<': (a: number, b: number) => a < b,
  '<=': (a: number, b: number) => a <= b,
  '>': (a: number, b: number) => a > b,
  '>=': (a: number, b: number) => a >= b,
  '==': (a: number, b: number) => a === b,
};

/** A claim about a result, as `total.latencyMs.p99 < 200`. It is parsed, and never run as code. */
export interface Condition {
  readonly path: string;
  readonly operator: keyof typeof COMPARISONS;
  readonly value: number;
}

const MAX_LENGTH = 500;
const PARTS = /^([^<>=!]*)([<>=!]+)([^]*)$/;
const PATH = /^[\w-]+(\.[\w-]+)*$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** These differ from one run of a scenario to the next. */
const UNREPEATABLE = /^(wallMs|placement)(\.|$)/;

export function parseCondition(text: string): Condition {
  const refuse = (cause: string): never => {
    throw new InputError(`${quoted(text)} is not a condition: ${cause}`);
  };
  if (text.length > MAX_LENGTH) refuse(`it is longer than the limit of ${MAX_LENGTH} characters`);
  const parts = PARTS.exec(text) ?? refuse('write METRIC, a comparison and a number, as total.latencyMs.p99 < 200');
  const [path, operator, number] = parts.slice(1).map((part) => part.trim());
  if (!PATH.test(path)) refuse(`begin with a metric's path, as total.latencyMs.p99, not ${quoted(path)}`);
  if (UNREPEATABLE.test(path)) refuse(`${path} differs from run to run; use a figure of the simulated system`);
  if (!Object.hasOwn(COMPARISONS, operator))
    refuse(`compare with one of ${Object.keys(COMPARISONS).join(', ')}, not ${quoted(operator)}`);
  if (!NUMBER.test(number) || !Number.isFinite(Number(number)))
    refuse(`end with one plain number, in the metric's own unit, not ${quoted(number)}`);
  return { path, operator: operator as Condition['operator'], value: Number(number) + 0 };
}

export function conditionText({ path, operator, value }: Condition): string {
  return `${path} ${operator} ${value}`;
}

/** A metric with no value meets no condition. */
export function isMetBy({ operator, value }: Condition, metric: number | null): boolean {
  return metric !== null && COMPARISONS[operator](metric, value);
}
