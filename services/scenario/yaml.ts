import { Composer, isAlias, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser, visit } from 'yaml';
import type { CST, Document } from 'yaml';
import { InputError, reasonOf } from '../../shared/errors.js';
import { quoted } from '../../shared/text/nearest.js';
import { MAX_PROBLEMS, type Problem } from './problems.js';
import { LIMITS } from './scenario.js';

export const TOO_DEEP = `lists or maps are nested too deeply, past the limit of ${LIMITS.nesting}; close them, or use fewer`;

/** The parser's stack also holds the document, and the value that it is reading. */
const MAX_STACK = LIMITS.nesting + 2;

/** Commas, anchors and tags, of which only a few can stand between two values. */
const PREFIX = /^[,&!]/;
const BLANK = /^[\s#]/;
const MAX_PREFIXES = 16;

// The library's own check for repeated keys takes time that grows with the square of a map's size.
const OPTIONS = { merge: true, uniqueKeys: false, logLevel: 'error' } as const;

/** YAML text that has been parsed. JSON is YAML too. Bad syntax throws `InputError`. */
export class YamlText {
  readonly data: unknown;
  /** Keys that are given twice. */
  readonly problems: Problem[] = [];
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    text: string,
    private readonly name: string,
  ) {
    try {
      const [document, second] = new Composer(OPTIONS).compose(this.tokens(text), true, text.length);
      const [problem] = [...document.errors, ...document.warnings];
      if (problem) this.refuse(problem.pos[0], `this is not valid YAML or JSON: ${problem.message}`);
      if (second) this.refuse(second.range[0], 'a file holds one scenario, but a second starts here');
      this.document = document;
      this.findRepeatedKeys();
      this.data = document.toJS({ maxAliasCount: 10_000 });
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${name}: this is not valid YAML or JSON: ${reasonOf(error)}`);
    }
  }

  /** Where the deepest part of `path` that the text has begins, as `study.yaml:12`. */
  locate(path: readonly (string | number)[]): string {
    let node: unknown = this.document.contents;
    let offset = startOf(node) ?? 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node)
        ? node.items.findLast(({ key }) => isScalar(key) && String(key.value) === String(step))
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      offset = startOf(pair ? pair.key : node) ?? offset;
    }
    return this.placeOf(offset);
  }

  /** Stops at once at deep nesting or a stray token, either of which could be repeated until memory ran out. */
  private *tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    let prefixes = 0;
    for (const lexeme of new Lexer().lex(text)) {
      if (PREFIX.test(lexeme)) prefixes++;
      else if (!BLANK.test(lexeme)) prefixes = 0;
      if (prefixes > MAX_PREFIXES) this.refuse(parser.offset, 'this is not valid YAML or JSON: a value is missing');
      for (const token of parser.next(lexeme)) {
        yield token;
        if (token.type === 'error') return yield* parser.end();
      }
      if (parser.stack.length > MAX_STACK) this.refuse(parser.offset - 1, TOO_DEEP);
    }
    yield* parser.end();
  }

  private findRepeatedKeys(): void {
    visit(this.document, {
      Map: (_, { items }) => {
        const seen = new Set<string>();
        for (const { key } of items) {
          const offset = startOf(key) ?? 0;
          const word = isScalar(key) ? String(key.value) : this.refuse(offset, 'a key must be a plain word');
          if (seen.has(word) && this.problems.length <= MAX_PROBLEMS)
            this.problems.push({
              place: this.placeOf(offset),
              message: `the key ${quoted(word)} is given twice; keep one`,
            });
          seen.add(word);
        }
      },
    });
  }

  private placeOf(offset: number): string {
    return `${this.name}:${this.lines.linePos(offset).line}`;
  }

  private refuse(offset: number, message: string): never {
    throw new InputError(`${this.placeOf(offset)}: ${message}`);
  }
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}
