import { matcherOf, type TraceFilter } from './filter.js';
import type { TraceExport } from './format-names.js';
import type { Exporter } from './formats/exporter.js';
import { MermaidExporter } from './formats/mermaid.js';
import { PerfettoExporter } from './formats/perfetto.js';
import { textExporter } from './formats/text.js';
import { VcdExporter } from './formats/vcd.js';
import type { TraceReader } from './reader.js';

const EXPORTERS: Record<TraceExport, (filter: TraceFilter) => Exporter> = {
  text: textExporter,
  jsonl: () => ({ add: ({ text }) => `${text}\n` }),
  perfetto: () => new PerfettoExporter(),
  vcd: ({ from = 0 }) => new VcdExporter(from),
  mermaid: () => new MermaidExporter(),
};

/** The chosen messages in a format, piece by piece. Every line read gives a piece, if an empty one, so a caller can pause. */
export function* converted(
  trace: TraceReader,
  filter: TraceFilter,
  format: TraceExport,
  onRemark: (remark: string) => void,
): Generator<string> {
  const { from = 0, to = Infinity } = filter;
  const [matches, exporter] = [matcherOf(filter), EXPORTERS[format](filter)];
  let chosen = 0;
  for (const record of trace) {
    const { line } = record;
    if (line.t > to) break;
    const isMatch = matches(line);
    if (isMatch && line.t < from) exporter.prime?.(line);
    if (isMatch && line.t >= from) chosen++;
    yield isMatch && line.t >= from ? exporter.add(record) : '';
  }
  yield* exporter.end?.() ?? [];
  const remark = chosen === 0 ? `${trace.name} has no such message` : exporter.remark?.();
  if (remark) onRemark(remark);
}
