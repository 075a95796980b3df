import { InputError, reasonOf } from '../../shared/errors.js';
import { readStart } from '../../shared/read-start.js';
import { decodeText } from '../../shared/text/decode.js';
import { printable } from '../../shared/text/printable.js';
import { repairComments, repairSpaces, withPlainSpaces } from './lookalikes.js';
import { errorOf, type Problem } from './problems.js';
import { LIMITS } from './scenario.js';
import { TOO_DEEP, YamlText } from './yaml.js';

export type KeyPath = readonly (string | number)[];

/** A scenario's data before it is checked, and where each key came from. */
export interface ScenarioDocument {
  readonly name: string;
  readonly data: unknown;
  /** What was wrong with its text, but did not stop it being read. */
  readonly problems?: readonly Problem[];
  /** Each `PATH=VALUE` that has been applied to it, as typed. */
  readonly overrides?: readonly string[];
  /** As `study.yaml:12`. */
  locate(path: KeyPath): string;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((node, step) => (node as Record<PropertyKey, unknown> | null | undefined)?.[step], root);
}

function tooLarge(name: string): InputError {
  return new InputError(
    `${name}: the scenario is larger than the limit of 10 MiB; use groups (count) to say it briefly`,
  );
}

export function readScenarioFile(path: string): ScenarioDocument {
  const name = printable(path);
  let bytes: Buffer;
  try {
    bytes = readStart(path, LIMITS.scenarioBytes + 1);
  } catch (error) {
    throw new InputError(`Cannot read the scenario ${name}: ${reasonOf(error)}`);
  }
  if (bytes.length > LIMITS.scenarioBytes) throw tooLarge(name);
  return parseScenarioText(decodeText(bytes, name), name);
}

export function documentOf(textOrObject: unknown, name: string): ScenarioDocument {
  if (typeof textOrObject !== 'string') return { name, data: checkNesting(textOrObject, name), locate: () => name };
  if (Buffer.byteLength(textOrObject) > LIMITS.scenarioBytes) throw tooLarge(name);
  return parseScenarioText(textOrObject.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'), name);
}

/** A value in YAML or JSON, as an override or a console command gives one. */
export function parseYaml(text: string, name: string): ScenarioDocument {
  const document = parseText(text, name);
  if (document.problems?.length) throw errorOf(document.problems);
  return document;
}

function parseText(text: string, name: string, earlier: readonly Problem[] = []): ScenarioDocument {
  const yaml = new YamlText(text, name);
  const problems = [...earlier, ...yaml.problems];
  return { name, data: checkNesting(yaml.data, name), problems, locate: (path) => yaml.locate(path) };
}

/** Where odd spaces or JSON comments spoil the text, it is read without them, so that its other errors show too. */
function parseScenarioText(text: string, name: string): ScenarioDocument {
  if (/^\s*```/.test(text))
    throw new InputError(`${name}:1: this begins with a Markdown fence; remove the lines of backquotes`);
  const comments = repairComments(text, name);
  const spaces = repairSpaces(comments?.text ?? text, name);
  const repair = spaces ?? comments;
  if (!repair) return parseText(text, name);
  const problems = [...(comments?.problems ?? []), ...(spaces?.problems ?? [])];
  const repaired = unlessBad(() => parseText(repair.text, name, problems));
  const original = comments ? undefined : unlessBad(() => parseText(text, name));
  if (repaired instanceof InputError) {
    if (original && !(original instanceof InputError)) return original;
    throw new InputError(`${errorOf(problems).message}\n${repaired.message}`);
  }
  return original && !(original instanceof InputError) && isAlike(original.data, repaired.data) ? original : repaired;
}

function unlessBad(parse: () => ScenarioDocument): ScenarioDocument | InputError {
  try {
    return parse();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Whether the odd spaces were all within text, where a file's name may rightly have one. */
function isAlike(original: unknown, repaired: unknown): boolean {
  const flatten = (data: unknown): string =>
    JSON.stringify(data, (_key, value: unknown) => (typeof value === 'string' ? withPlainSpaces(value).trim() : value));
  return flatten(original) === flatten(repaired);
}

/** Aliases, and objects that a program made, can nest deeper than any text, or hold themselves. */
function checkNesting(data: unknown, name: string): unknown {
  let level = new Set([data]);
  for (let depth = 0; level.size > 0; depth++) {
    const inner = new Set<unknown>();
    for (const node of level) {
      if (typeof node !== 'object' || node === null) continue;
      if (depth === LIMITS.nesting) throw new InputError(`${name}: ${TOO_DEEP}`);
      for (const value of Object.values(node)) if (typeof value === 'object') inner.add(value);
    }
    level = inner;
  }
  return data;
}
