import { Matcher, type TraceFilter } from './filter.js';
import type { TraceExport } from './format-names.js';
import type { Exporter } from './formats/exporter.js';
import { MermaidExporter } from './formats/mermaid.js';
import { PerfettoExporter } from './formats/perfetto.js';
import { TextExporter, type TextStyle } from './formats/text.js';
import { VcdExporter } from './formats/vcd.js';
import type { TraceReader } from './reader.js';
import { selected } from './select.js';

export type ConvertOptions = TraceFilter & TextStyle;

const EXPORTERS: Record<Exclude<TraceExport, 'jsonl'>, (options: ConvertOptions) => Exporter> = {
  text: (style) => new TextExporter(style),
  perfetto: ({ from = 0 }) => new PerfettoExporter(from),
  vcd: ({ from = 0 }) => new VcdExporter(from),
  mermaid: () => new MermaidExporter(),
};

/** The one format that chooses by message alone, since it gives lines unchanged. Returns how many it gave. */
function* lines(trace: TraceReader, matcher: Matcher): Generator<string, number> {
  let chosen = 0;
  for (const { line, text } of trace) {
    if (line.t > matcher.toNs) break;
    const isChosen = matcher.isInTime(line.t) && matcher.hasMessage(line);
    if (isChosen) chosen++;
    yield isChosen ? `${text}\n` : '';
  }
  return chosen;
}

function* exported(
  trace: TraceReader,
  matcher: Matcher,
  exporter: Exporter,
  onRemark: (remark: string) => void,
): Generator<string, number> {
  let chosen = 0;
  for (const item of selected(trace, matcher, { keepsState: exporter.prime !== undefined, onRemark })) {
    const isChosen = item !== undefined && item.t >= matcher.fromNs;
    if (item && !isChosen) exporter.prime?.(item);
    if (isChosen) chosen++;
    yield isChosen ? exporter.add(item) : '';
  }
  yield* exporter.end();
  const remark = exporter.remark?.();
  if (remark) onRemark(remark);
  return chosen;
}

/** What is chosen, in a format, piece by piece. Every line read gives a piece, if an empty one, so a caller can pause. */
export function* converted(
  trace: TraceReader,
  options: ConvertOptions,
  format: TraceExport,
  onRemark: (remark: string) => void,
): Generator<string> {
  const matcher = new Matcher(options);
  const chosen = yield* format === 'jsonl'
    ? lines(trace, matcher)
    : exported(trace, matcher, EXPORTERS[format](options), onRemark);
  if (chosen === 0) onRemark(`${trace.name} has no such message`);
}
