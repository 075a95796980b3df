import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { simulate } from '../../../index.js';
import { converted } from '../../../services/trace/convert.js';
import { findings } from '../../../services/trace/findings.js';
import { TraceReader } from '../../../services/trace/reader.js';
import { scratch } from '../../support/cli.js';

export const line = (t, from, to, type, request, rest = {}) => ({
  t,
  from,
  to,
  subject: `wire.${from}.${to}.0`,
  type,
  request,
  ...rest,
});
export const textOf = (lines) => lines.map((each) => `${JSON.stringify(each)}\n`).join('');

/** What `spindle trace` would print. Its warnings go to `remarks`. */
export function convert(content, format, options = {}, remarks = []) {
  const path = join(scratch({ t: content }), 't');
  const [open, onRemark] = [() => new TraceReader(path, 't'), (remark) => remarks.push(remark)];
  const isTwice = 'slowest' in options || 'violations' in options;
  return [...(isTwice ? findings(open, options, format, onRemark) : converted(open(), options, format, onRemark))].join(
    '',
  );
}

/** A run's result, trace and table of requests. */
export async function traced(scenario) {
  const [trace, requests] = ['trace.jsonl', 'requests.csv'].map((name) => join(scratch(), name));
  const result = await simulate(scenario, { trace, requests });
  const text = readFileSync(trace, 'utf8');
  const lines = text.trim().split('\n').map(JSON.parse);
  const rows = parse(readFileSync(requests), { columns: true, cast: true });
  return { result, text, lines, rows, events: lines.flatMap(({ events = [] }) => events) };
}

/** The same trace as version 0.1 wrote it. */
export const withoutEvents = (lines) => textOf(lines.map(({ events: _, ...rest }) => rest));
