import * as z from 'zod';
import { reasonOf } from '../../shared/errors.js';
import { parseDuration } from '../../shared/sim/time.js';

/** Kinds of scenario value, with messages that say what would be accepted. */

export function whole(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodNumber {
  const error =
    max === Number.MAX_SAFE_INTEGER ? `a whole number, ${min} or more` : `a whole number from ${min} to ${max}`;
  return z
    .number({ error })
    .refine((value) => Number.isInteger(value) && value >= min && value <= max, { error })
    .meta({ type: 'integer', minimum: min, maximum: max });
}

export function flag(): z.ZodBoolean {
  return z.boolean({ error: 'true or false' });
}

/** One of some lower-case words, written in either case. */
export function oneOf<const T extends readonly string[]>(words: T): z.ZodType<T[number], T[number]> {
  const lower = (value: unknown): unknown => (typeof value === 'string' ? value.trim().toLowerCase() : value);
  return z.preprocess(lower, z.enum(words, { error: `one of ${words.join(', ')}` })) as z.ZodType<T[number], T[number]>;
}

const DURATION_TEXT = z
  .string({ error: 'a duration with a unit (ns, us, ms, s, min, h), as 2.5ms' })
  .meta({ pattern: '^\\s*(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?\\s*([nNuUµμmM]?[sS]|[mM][iI][nN]|[hHdD])\\s*$' });

/** Parses to nanoseconds. */
export function duration(minNs = 0): z.ZodType<number, string> {
  return DURATION_TEXT.transform((text, context) => {
    try {
      const ns = parseDuration(text);
      if (ns >= minNs) return ns;
      context.addIssue({ code: 'custom', message: minNs === 1 ? 'a duration above zero' : `at least ${minNs}ns` });
    } catch (error) {
      context.addIssue({ code: 'custom', message: reasonOf(error), params: { isSentence: true } });
    }
    return z.NEVER;
  });
}

export function text(what: string): z.ZodString {
  return z.string({ error: what }).min(1, { error: what });
}

/** A map that has only these keys. Its message for any other key is the list of them. */
export function fields<S extends z.ZodRawShape>(shape: S): z.ZodObject<S, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: ({ code }) => `${code === 'unrecognized_keys' ? '' : 'a map with keys among '}${keys.join(', ')}`,
  }) as z.ZodObject<S, z.core.$strict>;
}
