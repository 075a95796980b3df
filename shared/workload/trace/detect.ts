import { InputError } from '../../errors.js';
import type { Line } from '../../text/lines.js';
import { splitRow } from './fields.js';
import { TRACE_FORMATS, type TraceFormat } from './formats.js';
import { Misfit } from './parser.js';
import { createParser } from './parsers/index.js';
import { TraceLines } from './source.js';
import { looksNumeric, quoted } from './values.js';

const SAMPLE_LINES = 200;
/** The formats that are five columns of numbers. */
const NUMERIC_FORMATS: readonly TraceFormat[] = ['disksim', 'mqsim', 'tencent'];

interface Trial {
  format: TraceFormat;
  timeUnit: string;
  /** The lines that are records of this format. */
  records: Line[];
  /** The first line with this format's outline but a bad value, and what is wrong with it. */
  nearMiss?: { line: number; message: string };
}

function readSample(path: string, name: string): Line[] {
  const lines = new TraceLines(path, name);
  const sample = [];
  try {
    for (let line = lines.next(); line && sample.length < SAMPLE_LINES; line = lines.next()) sample.push(line);
  } finally {
    lines.close();
  }
  return sample;
}

function tryFormat(format: TraceFormat, sample: Line[]): Trial {
  const parser = createParser(format);
  const trial: Trial = { format, timeUnit: parser.timeUnit, records: [] };
  for (const line of sample) {
    try {
      if (parser.parse(line.text) !== 'ignored') trial.records.push(line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!(error instanceof Misfit)) trial.nearMiss ??= { line: line.number, message: error.message };
    }
  }
  return trial;
}

/** Narrows the formats that fit by what only one of them writes. */
function narrow(fitting: Trial[], trials: Trial[]): Trial[] {
  if (!fitting.every(({ format }) => NUMERIC_FORMATS.includes(format))) return fitting;
  const [disksim, tencent] = ['disksim', 'tencent'].map((name) => fitting.find(({ format }) => format === name));
  const rows = fitting[0].records.map(({ text }) => splitRow(text));
  const isCsv = rows.every(({ separator }) => separator !== ' ');
  if (tencent && isCsv) return [tencent];
  if (!disksim) return fitting;
  // DiskSim's flags take nearly anything, so only a fraction in the time speaks for it.
  const hasFractions = rows.some(({ fields }) => /^\d*[.,]\d*$/.test(fields[0]));
  const mayBeTencent = tencent !== undefined || (isCsv && rows.every(({ fields }) => /^[01](?!\d)/.test(fields[3])));
  if (hasFractions && !(isCsv && mayBeTencent)) return [disksim];
  return trials.filter(({ format }) => NUMERIC_FORMATS.includes(format) && (format !== 'tencent' || mayBeTencent));
}

function nothingFits(name: string, sample: Line[], trials: Trial[]): InputError {
  const misses = trials.filter(({ nearMiss }) => nearMiss);
  // An operation in words says more than one that is a number.
  const near = misses.find(({ format }) => !NUMERIC_FORMATS.includes(format)) ?? misses.at(0);
  if (near?.nearMiss) {
    const { line, message } = near.nearMiss;
    return new InputError(`${name}:${line}: ${message} (nearest format ${near.format}; set "format" if it is another)`);
  }
  const line = sample.find(({ text }) => splitRow(text).fields.some(looksNumeric));
  const formats = TRACE_FORMATS.join(', ');
  if (!line) return new InputError(`${name}: holds no requests; expected a trace in one of the formats ${formats}`);
  return new InputError(
    `${name}:${line.number}: the ${splitRow(line.text).fields.length} columns of ${quoted(line.text)} ` +
      `fit none of the formats ${formats}; set "format" to be told what that one expects`,
  );
}

/** The format of a trace, from its first lines. Where more than one could be meant, it asks and does not guess. */
export function detectFormat(path: string, name: string = path): TraceFormat {
  const sample = readSample(path, name);
  if (sample.some(({ text }) => /fio\s+version\s+\S+\s+iolog/i.test(text))) return 'fio';
  const trials = TRACE_FORMATS.map((format) => tryFormat(format, sample));
  const most = Math.max(...trials.map(({ records }) => records.length));
  if (most === 0) throw nothingFits(name, sample, trials);
  // A few bad lines must not rule a format out: they are for the scan to name.
  const fitting = trials.filter(({ records }) => records.length * 2 >= most);
  const candidates = narrow(fitting, trials);
  if (candidates.length === 1) return candidates[0].format;
  const choices = candidates.map(({ format, timeUnit }) => `${format} (times in ${timeUnit})`).join(' or ');
  throw new InputError(`${name}: the format cannot be told from the file; set the workload's "format" to ${choices}`);
}
