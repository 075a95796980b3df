import type { TraceLine } from '../../../shared/sim/link.js';
import { MS } from '../../../shared/sim/time.js';
import { messageInWords, noteInWords, printable } from '../words.js';
import type { Exporter } from './exporter.js';

function row(timeNs: number, who: string, request: number | null, words: string): string {
  const ms = `${Math.floor(timeNs / MS)}.${String(timeNs % MS).padStart(6, '0')} ms`;
  return `${ms.padStart(16)}  ${printable(who).padEnd(18)} ${(request ? `#${request}` : '').padEnd(6)} ${printable(words)}\n`;
}

export function messageRow(line: TraceLine): string {
  return row(line.t, `${line.from} → ${line.to}`, line.request, messageInWords(line));
}

/** A row for each message, after what its sender's mechanism did meanwhile, in brackets. */
export function textExporter(): Exporter {
  return {
    add: ({ line }) =>
      (line.notes ?? []).map((note) => row(note.t, line.from, note.request, `(${noteInWords(note)})`)).join('') +
      messageRow(line),
  };
}
