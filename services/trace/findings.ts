import { formatDuration } from '../../shared/sim/time.js';
import { count, counted } from '../../shared/text/numbers.js';
import { printable } from '../../shared/text/printable.js';
import { converted, type ConvertOptions } from './convert.js';
import { Matcher } from './filter.js';
import type { TraceExport } from './format-names.js';
import { TextExporter } from './formats/text.js';
import { requestsOf } from './items.js';
import { accessInWords } from './plain-words.js';
import type { TraceReader } from './reader.js';
import { selected } from './select.js';
import { Survey, type RequestSpan } from './survey.js';
import { TemporaryFile } from './temporary-file.js';
import { programNoteInWords } from './words.js';

/** `--slowest` and `--violations`. Which requests matter is known only at a trace's end, so it is read twice. */

export interface FindingOptions extends ConvertOptions {
  readonly slowest?: number;
  readonly violations?: boolean;
}

/** A heading, and under it the messages of some requests. */
interface Finding {
  readonly heading: readonly string[];
  readonly requests: readonly number[];
}

const SPILL_CHARS = 1 << 14;

function headingOf({ id, arrivedNs, untilNs, event }: RequestSpan): string {
  const [latency, arrived] = [untilNs - arrivedNs, arrivedNs].map((ns) => formatDuration(Math.max(ns, 0)));
  if (!event) return `Request ${id}: ${latency} from its first message, at ${arrived}, to its last`;
  const outcome =
    event.type === 'arrival'
      ? `unfinished after ${latency}`
      : `${latency}, ${event.failure === null ? 'ended well' : `failed: ${event.failure}`}`;
  return `Request ${id} of ${event.workload} on ${event.actor}: ${outcome}. It arrived at ${arrived}, to ${accessInWords(event)}`;
}

function findingsOf(survey: Survey, { violations }: FindingOptions): Finding[] {
  if (!violations) return survey.slowest().map((span) => ({ heading: [headingOf(span)], requests: [span.id] }));
  return survey.violations.map(({ t, kind, message, requests, notes = [] }) => ({
    heading: [
      `Violation at ${formatDuration(t)}, ${kind}: ${message}`,
      ...notes.map((note) => `  ${formatDuration(note.t)}, ${note.host}: ${programNoteInWords(note.type, note.value)}`),
    ],
    requests,
  }));
}

function remarksOn(survey: Survey, name: string, { violations }: FindingOptions): string[] {
  if (!survey.hasEvents) {
    const lack = violations
      ? 'it does not say whether there were violations'
      : 'requests are timed from their first message to their last, without their time in the queue';
    return [`${name} has no events, so ${lack}; run the scenario again with --trace`];
  }
  const all = Object.values(survey.end?.violationCounts ?? {}).map(Number);
  return [
    !survey.end && `${name} lacks the run's last line, which has the violations and the time at which the run ended`,
    survey.omittedEvents > 0 && `${name} omits ${counted(survey.omittedEvents, 'event')}`,
    violations &&
      all.some((each) => each > 100) &&
      `the run had ${count(all.reduce((a, b) => a + b))} violations; a trace keeps the first 100 of each kind`,
  ].filter((remark) => typeof remark === 'string');
}

/** One finding's rows. Several are made at once, so all but the latest of their text waits on disk. */
class Section {
  private readonly spilled: { readonly position: number; readonly bytes: number }[] = [];
  private text: string;

  constructor(
    heading: readonly string[],
    readonly exporter: TextExporter,
    private readonly file: TemporaryFile,
  ) {
    this.text = heading.map((row) => `${printable(row)}\n`).join('');
  }

  write(text: string): void {
    this.text += text;
    if (this.text.length < SPILL_CHARS) return;
    const data = Buffer.from(this.text);
    this.spilled.push({ position: this.file.size, bytes: data.length });
    this.file.append(data);
    this.text = '';
  }

  *read(): Generator<string> {
    for (const { position, bytes } of this.spilled) {
      const data = Buffer.alloc(bytes);
      this.file.read(data, position);
      yield data.toString();
    }
    yield this.text;
    yield* this.exporter.end();
  }
}

function* inSections(
  trace: TraceReader,
  findings: readonly Finding[],
  options: ConvertOptions,
  onRemark: (remark: string) => void,
): Generator<string> {
  const file = new TemporaryFile();
  try {
    const sections = findings.map(({ heading }) => new Section(heading, new TextExporter(options), file));
    const sectionsOf = new Map<number, Section[]>();
    findings.forEach(({ requests }, index) => {
      for (const id of new Set(requests)) sectionsOf.set(id, [...(sectionsOf.get(id) ?? []), sections[index]]);
    });
    for (const item of selected(trace, new Matcher(options), { onRemark })) {
      const isViolation = item && 'event' in item && item.event.type === 'violation';
      if (item && !isViolation)
        for (const section of sectionsOf.get(requestsOf(item)[0]) ?? []) section.write(section.exporter.add(item));
      yield '';
    }
    for (const [index, section] of sections.entries()) {
      if (index > 0) yield '\n';
      yield* section.read();
    }
  } finally {
    file.close();
  }
}

/** As text, each finding has its heading and its own rows. Any other format gets all their requests together. */
export function* findings(
  open: () => TraceReader,
  options: FindingOptions,
  format: TraceExport,
  onRemark: (remark: string) => void,
): Generator<string> {
  const [trace, survey] = [open(), new Survey(new Matcher(options), options.slowest ?? 0)];
  for (const { line } of trace) {
    survey.add(line);
    yield '';
  }
  const [found, remarks] = [findingsOf(survey, options), remarksOn(survey, trace.name, options)];
  remarks.forEach((remark) => onRemark(remark));
  if (found.length === 0 && remarks.length === 0)
    onRemark(`${trace.name} has no such ${options.violations ? 'violation' : 'request'}`);
  const narrowed = { ...options, request: found.flatMap(({ requests }) => requests) };
  if (format !== 'text') yield* converted(open(), narrowed, format, found.length > 0 ? onRemark : () => undefined);
  else if (found.length > 0) yield* inSections(open(), found, narrowed, onRemark);
}
