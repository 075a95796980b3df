import * as z from 'zod';
import { quoted } from '../../shared/text/nearest.js';

/** Kinds of value that only the common keys have. The families' kinds are in machines/common/keys.ts. */

/** A map whose keys are whole numbers from 1 to `max`. It parses to pairs, in rising order. */
export function byWholeNumber<Out, In>(
  value: z.ZodType<Out, In>,
  max: number,
  what: string,
): z.ZodType<[number, Out][], Record<number, In>> {
  return z
    .record(z.string(), value, { error: `a map from ${what}` })
    .meta({ propertyNames: { pattern: '^[1-9][0-9]*$' }, minProperties: 1 })
    .transform((map, context) => {
      const refuse = (message: string): void =>
        context.addIssue({ code: 'custom', message, params: { isSentence: true } });
      const bad = Object.keys(map).find((key) => !/^[1-9]\d*$/.test(key) || Number(key) > max);
      if (bad !== undefined) refuse(`its keys must be whole numbers from 1 to ${max}, not ${quoted(bad)}`);
      if (Object.keys(map).length === 0) refuse(`is empty; give a map from ${what}`);
      return Object.entries(map)
        .map(([key, each]): [number, Out] => [Number(key), each])
        .sort(([a], [b]) => a - b);
    });
}

export function names(what: string): z.ZodType<string | string[], string | string[]> {
  const error = `${what}'s name, a group's, or a list of them`;
  return z.union([z.string(), z.array(z.string({ error: `${what}'s name, or a group's` })).min(1, { error })], {
    error,
  });
}
