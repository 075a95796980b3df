import { numberOf, type Arguments } from '../../../machines/common/console.js';
import { quoted } from '../../../shared/text/nearest.js';

const WORDS = new Map<string, number | null>([
  ['true', 1],
  ['false', 0],
  ['null', null],
]);

/** A number in a host's base, as the console would read it back. */
export function inRadix(value: number, radix: number): string {
  return radix === 10 || value < 8
    ? String(value)
    : `${radix === 8 ? '0o' : '0x'}${value.toString(radix).toUpperCase()}`;
}

/** Reads `FIELD VALUE [MASK]`. What it gives checks a reply, and says what is wrong with it, if anything. */
export function parseExpectation(args: Arguments): (reply: object | undefined, radix: number) => string | undefined {
  const field = args.word('FIELD');
  const word = args.word('VALUE');
  const expected = WORDS.has(word.toLowerCase())
    ? (WORDS.get(word.toLowerCase()) as number | null)
    : numberOf(word, 'VALUE', Number.MAX_SAFE_INTEGER);
  const mask = args.remaining > 0 ? args.number('MASK', Number.MAX_SAFE_INTEGER) : undefined;
  const masked = (value: number): bigint => (mask === undefined ? BigInt(value) : BigInt(value) & BigInt(mask));

  return (reply, radix) => {
    if (!reply) return 'there is no reply yet to check';
    const steps = field.replace(/\[(\d+)\]/g, '.$1').split('.');
    let found = steps.reduce<unknown>(
      (node, step) =>
        typeof node === 'object' && node && Object.hasOwn(node, step)
          ? (node as Record<string, unknown>)[step]
          : undefined,
      reply,
    );
    if (Array.isArray(found) && found.length === 1) found = found[0];
    if (Array.isArray(found)) return `${field} is a list of ${found.length}; name one of them, as ${field}.0`;
    if (found === undefined)
      return `the last reply has no field ${quoted(field)}; it has ${Object.keys(reply).join(', ')}`;
    const isNumeric = typeof found === 'number' || typeof found === 'boolean';
    if (expected === null ? found === null : isNumeric && masked(Number(found)) === masked(expected)) return undefined;
    const shown = typeof found === 'number' ? inRadix(found, /^0[ox]/i.test(word) ? radix : 10) : JSON.stringify(found);
    return `expected ${field} to be ${word}${mask === undefined ? '' : ` under the mask ${inRadix(mask, radix)}`}, but it is ${shown}`;
  };
}
