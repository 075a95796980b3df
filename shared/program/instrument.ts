import type { AnyNode, CallExpression, Program } from 'acorn';
import { keptGenerators, ownRunner, type Insertion } from './generators.js';

/**
 * Adds two kinds of call to a bundle. `$spindleTick` in every loop and function lets an endless one be stopped, where a `vm`
 * timeout would start a thread at each resume. `$spindleSite` marks calls that may fail later, where a stack trace for each
 * would cost as much as the request. No insertion adds a line, so the source map still serves.
 */

const COLUMNS = 2 ** 16;
const TICK = { loop: 'if($spindleTick());else ', block: '$spindleTick();', expression: '$spindleTick()?0:' };
const MARKED_CALLS = new Set(['read', 'write', 'reserve', 'release', 'sleep', 'reject']);

/** Matches every insertion. */
export const INSERTED =
  /if\(\$spindleTick\(\)\);else |\$spindleTick\(\)(?:;|\?0:)|,?\.\.\.\$spindleSite\(\d+\)|\$spindleSite\(\d+\),/g;

/** A site is a line and a column of the bundle in one number, which is never 0. */
function siteOf({ loc }: AnyNode): number {
  const { line, column } = (loc as NonNullable<typeof loc>).start;
  return line * COLUMNS + Math.min(column, COLUMNS - 1);
}

/** Both count from 0. */
export function positionOf(site: number): [line: number, column: number] {
  return [Math.floor(site / COLUMNS) - 1, site % COLUMNS];
}

function* nodesOf(root: AnyNode): Generator<AnyNode> {
  for (const left = [root]; left.length > 0;) {
    const node = left.pop() as AnyNode;
    yield node;
    for (const child of Object.values(node).flat() as (AnyNode | null)[])
      if (typeof child?.type === 'string') left.push(child);
  }
}

function calleeName({ callee }: CallExpression): AnyNode {
  return callee.type === 'MemberExpression' ? callee.property : callee;
}

function insertionFor(node: AnyNode): Insertion | undefined {
  switch (node.type) {
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      return node.body.type === 'BlockStatement' ? [node.body.start + 1, TICK.block] : [node.body.start, TICK.loop];
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return node.body.type === 'BlockStatement'
        ? [node.body.start + 1, TICK.block]
        : [node.body.start, TICK.expression];
    case 'ThrowStatement':
      return [node.argument.start, `$spindleSite(${siteOf(node.argument)}),`];
    case 'CallExpression': {
      const name = calleeName(node);
      if (name.type !== 'Identifier' || !MARKED_CALLS.has(name.name)) return undefined;
      // The added call spreads an empty list. It comes last, since the real arguments may await.
      return [node.end - 1, `${node.arguments.length > 0 ? ',' : ''}...$spindleSite(${siteOf(name)})`];
    }
    default:
      return undefined;
  }
}

/** `tree` is `code`, parsed with locations. Its first `helperLines` are the bundler's own, and are left alone. */
export function instrument(code: string, tree: Program, helperLines: number): string {
  const nodes = [...nodesOf(tree)];
  const own = nodes.filter(({ loc }) => (loc?.start.line ?? 0) > helperLines);
  const calls = own.map(insertionFor).filter((insertion) => insertion !== undefined);
  const helpers = tree.body.filter(({ loc }) => (loc?.start.line ?? 0) <= helperLines);
  const insertions = [...calls, ...helpers.flatMap(ownRunner), ...nodes.flatMap(keptGenerators)];
  insertions.sort(([a], [b]) => a - b);
  const parts = insertions.map(([at, text], index) => code.slice(insertions[index - 1]?.[0] ?? 0, at) + text);
  return parts.join('') + code.slice(insertions.at(-1)?.[0] ?? 0);
}
