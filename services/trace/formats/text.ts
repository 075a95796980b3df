import { formatDuration, MS } from '../../../shared/sim/time.js';
import { count, counted, hex } from '../../../shared/text/numbers.js';
import { printable } from '../../../shared/text/printable.js';
import { RepeatDetector, type Repeat } from '../fold.js';
import type { TraceItem } from '../items.js';
import { itemInWords, itemKeyOf, messageInWords } from '../words.js';
import { PendingText, type Exporter } from './exporter.js';

export interface TextStyle {
  /** Whether repeats are shown once, with their count. */
  readonly fold?: boolean;
  /** Whether the data that a message carries is shown under it. */
  readonly data?: boolean;
}

interface Row {
  readonly t: number;
  readonly text: string;
}

const BYTES_PER_ROW = 32;
const INDENT = ' '.repeat(18);

export function rowOf(item: TraceItem, words = itemInWords(item)): string {
  const { t } = item;
  const [who, request, text] =
    'line' in item
      ? [`${item.line.from} → ${item.line.to}`, item.line.request, words]
      : [item.event.actor ?? '', item.event.request, `(${words})`];
  const ms = `${Math.floor(t / MS)}.${String(t % MS).padStart(6, '0')} ms`;
  return `${ms.padStart(16)}  ${printable(who).padEnd(18)} ${(request ? `#${request}` : '').padEnd(6)} ${printable(text)}\n`;
}

function dataRows(data: unknown): string[] {
  if (typeof data === 'number')
    return [data > 0 ? `data: stamp ${data}, for bytes unique to one write` : `data: every byte ${hex(-data, 2)}`];
  if (typeof data !== 'string') return [];
  const bytes = Buffer.from(data, 'base64');
  return Array.from({ length: Math.ceil(bytes.length / BYTES_PER_ROW) }, (_, row) => {
    const digits = bytes.toString('hex', row * BYTES_PER_ROW, (row + 1) * BYTES_PER_ROW).toUpperCase();
    return `data ${hex(row * BYTES_PER_ROW)}: ${digits.replace(/.{4}(?=.)/g, '$& ')}`;
  });
}

function detailOf(item: TraceItem): string {
  if ('event' in item) return '';
  const rows = item.isRefusal ? [`as sent: ${printable(messageInWords(item.line))}`] : dataRows(item.line.data);
  return rows.map((row) => `${INDENT}${row}\n`).join('');
}

/** A row for each message, and one in brackets for each event. */
export class TextExporter implements Exporter {
  private readonly text = new PendingText();
  private readonly repeats = new RepeatDetector<Row>((repeat) => this.addRepeat(repeat));

  constructor(private readonly style: TextStyle) {}

  add(item: TraceItem): string {
    const [words, detail] = [itemInWords(item), this.style.data ? detailOf(item) : ''];
    const text = rowOf(item, words) + detail;
    if (!this.style.fold) return text;
    this.repeats.add({ t: item.t, text }, itemKeyOf(item, words) + detail);
    return this.text.take();
  }

  *end(): Iterable<string> {
    this.repeats.end();
    yield this.text.take();
  }

  private addRepeat({ items, times, last }: Repeat<Row>): void {
    const rows = items.map(({ text }) => text).join('');
    if (times === 1) return this.text.add(rows);
    const span = `over ${formatDuration(Math.max(last.t - items[0].t, 0))}, until ${formatDuration(last.t)}`;
    this.text.add(`┌ ${count(times)} times ${span}; the first is shown\n${rows.replace(/^ ?(?=.)/gm, '│')}`);
    this.text.add(`└ ${counted((times - 1) * items.length, 'row')} folded\n`);
  }
}
