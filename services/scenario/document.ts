import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { InputError, reasonOf } from '../../shared/errors.js';
import { readStart } from '../../shared/read-start.js';
import { decodeText } from '../../shared/text/decode.js';
import { quoted } from '../../shared/text/nearest.js';
import { LIMITS } from './scenario.js';

export type KeyPath = readonly (string | number)[];

/** A scenario's data before it is checked, and where each key came from. */
export interface ScenarioDocument {
  readonly name: string;
  readonly data: unknown;
  /** As `study.yaml:12`. */
  locate(path: KeyPath): string;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function tooLarge(name: string): InputError {
  return new InputError(
    `${name}: the scenario is larger than the limit of 10 MiB; use groups (count) to say it briefly`,
  );
}

export function readScenarioFile(path: string): ScenarioDocument {
  let bytes: Buffer;
  try {
    bytes = readStart(path, LIMITS.scenarioBytes + 1);
  } catch (error) {
    throw new InputError(`Cannot read the scenario ${path}: ${reasonOf(error)}`);
  }
  if (bytes.length > LIMITS.scenarioBytes) throw tooLarge(path);
  return parseYaml(decodeText(bytes, path), path);
}

export function documentOf(textOrObject: unknown, name: string): ScenarioDocument {
  if (typeof textOrObject !== 'string') return { name, data: textOrObject, locate: () => name };
  if (Buffer.byteLength(textOrObject) > LIMITS.scenarioBytes) throw tooLarge(name);
  return parseYaml(textOrObject.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'), name);
}

/** JSON is YAML too. */
export function parseYaml(text: string, name: string): ScenarioDocument {
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${name}:${lineCounter.linePos(offset).line}`;
  try {
    // The library's own check for repeated keys takes time that grows with the square of a map's size.
    const document = parseDocument(text, {
      lineCounter,
      merge: true,
      uniqueKeys: false,
      prettyErrors: false,
      logLevel: 'error',
    });
    const [problem] = [...document.errors, ...document.warnings];
    if (problem?.code === 'MULTIPLE_DOCS')
      throw new InputError(`${at(problem.pos[0])}: a file holds one scenario, but a second starts here`);
    if (problem?.code === 'RESOURCE_EXHAUSTION')
      throw new InputError(`${at(problem.pos[0])}: lists or maps are nested too deeply; close them, or use fewer`);
    if (problem) throw new InputError(`${at(problem.pos[0])}: this is not valid YAML or JSON: ${problem.message}`);
    refuseRepeatedKeys(document, at);
    return { name, data: document.toJS({ maxAliasCount: 10_000 }), locate: (path) => at(offsetOf(document, path)) };
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${name}: this is not valid YAML or JSON: ${reasonOf(error)}`);
  }
}

function refuseRepeatedKeys(document: Document, at: (offset: number) => string): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key)) throw new InputError(`${at(startOf(key) ?? 0)}: a key must be a plain word`);
        const word = String(key.value);
        if (seen.has(word))
          throw new InputError(`${at(startOf(key) ?? 0)}: the key ${quoted(word)} is given twice; keep one`);
        seen.add(word);
      }
    },
  });
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}

/** Where the deepest part of `path` that the text has begins. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = startOf(node) ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))
      : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    offset = startOf(pair ? pair.key : node) ?? offset;
  }
  return offset;
}
