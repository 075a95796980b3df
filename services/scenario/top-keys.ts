import * as z from 'zod';
import { duration, fields, whole } from '../../machines/common/keys.js';
import { reasonOf } from '../../shared/errors.js';
import { SECOND } from '../../shared/sim/time.js';
import { parseCondition } from './condition.js';
import { LIMITS } from './scenario.js';

/** Each section is checked entry by entry, against the keys of that entry's type. */
const section = z.unknown().optional();

const CONDITIONS = `a list of at most ${LIMITS.conditions} conditions, as ['total.latencyMs.p99 < 200']`;

const condition = z.string({ error: 'a condition, as total.latencyMs.p99 < 200' }).superRefine((text, context) => {
  try {
    parseCondition(text);
  } catch (error) {
    context.addIssue({ code: 'custom', message: reasonOf(error), params: { isSentence: true } });
  }
});

export const TOP = fields({
  $schema: z
    .string({ error: "a schema's path" })
    .optional()
    .describe('For editors, in a JSON file: where this schema is'),
  version: z
    .literal(1, { error: '1, the only version that this Spindle reads' })
    .optional()
    .describe("The format's version"),
  seed: whole(0).default(1).describe('Seeds every random choice'),
  duration: duration(1).optional().describe('Virtual time. It may be left out where every workload has an end'),
  warmup: duration().default(0).describe('The time at the start that is left out of all statistics'),
  starvationAfter: duration(1)
    .default(5 * SECOND)
    .describe('How long a request may wait on a port before that is a violation; by default 5s'),
  models: section.describe("Named sets of a drive's keys, for use as a drive's type"),
  hosts: section.describe('The computers, by name'),
  controllers: section.describe('The disk controllers, by name'),
  drives: section.describe('The drives, by name'),
  uplinks: section.describe('Paths above the hosts, such as the channel to a mainframe, by name'),
  workloads: section.describe('What the hosts ask of the drives, by name'),
  starts: section.describe("When hosts start, by name. Their workloads' times count from then; by default from 0s"),
  faults: section.describe('What goes wrong, and when'),
  expect: z
    .array(condition, { error: CONDITIONS })
    .max(LIMITS.conditions, { error: CONDITIONS })
    .nullish()
    .describe('Conditions on the result, as total.latencyMs.p99 < 200. One that is false is a violation'),
});
