import { hex } from '../../shared/text/numbers.js';
import { MAX_PROBLEMS, type Problem } from './problems.js';

/** Text that looks like valid YAML or JSON but is not, and for which the parser's own message would mislead. */

/** The text without them, on the same lines, and where they were. */
export interface Repair {
  readonly text: string;
  readonly problems: readonly Problem[];
}

const ODD_SPACE = /[\u00a0\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff]/;
const ODD_SPACES = new RegExp(ODD_SPACE, 'g');
const NON_BREAKING = /[\u00a0\u2007\u202f]/;
const ZERO_WIDTH = /[\u200b-\u200d\u2060\ufeff]/;
const YAML_COMMENT = /(?:^|[ \t])#.*/;
const JSON_START = /^\s*\{\s*"/;

/** Names the first character in `text` that passes for a plain space, or for nothing. */
export function oddSpaceIn(text: string): string | undefined {
  const found = ODD_SPACE.exec(text)?.[0];
  if (found === undefined) return undefined;
  const kind = NON_BREAKING.test(found) ? 'non-breaking' : ZERO_WIDTH.test(found) ? 'zero-width' : 'typographic';
  return `a ${kind} space (U+${hex(found.charCodeAt(0))})`;
}

export function withPlainSpaces(text: string): string {
  return text.replace(ODD_SPACES, (space) => (ZERO_WIDTH.test(space) ? '' : ' '));
}

export function repairSpaces(text: string, name: string): Repair | undefined {
  if (!ODD_SPACE.test(text)) return undefined;
  const problems: Problem[] = [];
  for (let [start, line] = [0, 1]; start < text.length && problems.length <= MAX_PROBLEMS; line++) {
    const end = endOf(text, '\n', start);
    const space = oddSpaceIn(text.slice(start, end).replace(YAML_COMMENT, ''));
    if (space) problems.push({ place: `${name}:${line}`, message: `this line has ${space}; use plain spaces` });
    start = end + 1;
  }
  return problems.length > 0 ? { text: withPlainSpaces(text), problems } : undefined;
}

/** Only where what is left is written as JSON is, since in YAML a path may begin with two slashes. */
export function repairComments(text: string, name: string): Repair | undefined {
  if (!/^\s*[{/]/.test(text) || !/\/[/*]/.test(text)) return undefined;
  const [problems, kept] = [[] as Problem[], [] as string[]];
  let from = 0;
  for (let [at, line] = [0, 1]; at < text.length && problems.length <= MAX_PROBLEMS; at++) {
    const char = text[at];
    if (char === '\n') line++;
    else if (char === '"') at = endOfString(text, at);
    else if (char === '#') at = endOf(text, '\n', at) - 1;
    else if (char === '/' && /[/*]/.test(text[at + 1]) && /^$|[\s,{}[\]"\d]/.test(text.charAt(at - 1))) {
      const end = text[at + 1] === '/' ? endOf(text, '\n', at) : endOf(text, '*/', at + 2) + 2;
      const lineEnds = text.slice(at, end).replace(/[^\n]+/g, '');
      problems.push({ place: `${name}:${line}`, message: 'JSON has no comments; remove this one, or begin it with #' });
      kept.push(text.slice(from, at), lineEnds);
      [from, at, line] = [end, end - 1, line + lineEnds.length];
    }
  }
  const repaired = kept.join('') + text.slice(from);
  return problems.length > 0 && JSON_START.test(repaired) ? { text: repaired, problems } : undefined;
}

function endOf(text: string, mark: string, from: number): number {
  const at = text.indexOf(mark, from);
  return at < 0 ? text.length : at;
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at + 1] !== '\n') at += text[at] === '\\' ? 2 : 1;
  return at;
}
