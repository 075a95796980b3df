import type { TraceLine } from '../../../shared/sim/link.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { shortened } from '../../../shared/text/shorten.js';
import { RepeatDetector, repeatKeyOf, type Repeat } from '../fold.js';
import type { TraceRecord } from '../reader.js';
import { messageInWords, noteInWords, printable } from '../words.js';
import type { Exporter } from './exporter.js';

interface Arrow {
  readonly line: TraceLine;
  readonly words: string;
}

/** Mermaid's default `maxTextSize`. */
const DRAWN_CHARS = 50_000;
const LABEL_CHARS = 200;
const KEYWORD =
  /^(acc(title|descr)|(de)?activate|actor|alt|and|as|autonumber|box|break|create|critical|destroy|details|else|end|left|links?|loop|note|off|opt|option|over|par|participant|properties|rect|right|sequencediagram|title)$/i;

/** All that Mermaid could take for markup, a directive or the end of a statement becomes a character reference. */
function label(text: string): string {
  return printable(shortened(text, LABEL_CHARS)).replace(
    /[^\w ,.:()=/+\u00b5\u2026-]|s(?=tyle)|c(?=lassDef)|(?<=^|wrap):/gu,
    (char) => `#${char.codePointAt(0)};`,
  );
}

/** A sequence diagram, with repeats folded into loops. */
export class MermaidExporter implements Exporter {
  private readonly ids = new Map<string, string>();
  private readonly repeats = new RepeatDetector<Arrow>((repeat) => this.draw(repeat));
  private text = 'sequenceDiagram\n';
  private chars = 0;

  add({ line }: TraceRecord): string {
    const words = messageInWords(line);
    this.repeats.add({ line, words }, repeatKeyOf(line.subject, words));
    return this.taken();
  }

  *end(): Iterable<string> {
    this.repeats.end();
    yield this.taken();
  }

  remark(): string | undefined {
    if (this.chars <= DRAWN_CHARS) return undefined;
    return 'the diagram is longer than the 50,000 characters that Mermaid draws; narrow it with --request, --from or --to';
  }

  private draw({ items, times, last }: Repeat<Arrow>): void {
    const statements = items.flatMap(({ line, words }) => {
      const [from, to] = [this.idOf(line.from), this.idOf(line.to)];
      const notes = (line.notes ?? []).map((note) => `Note over ${from}: ${label(noteInWords(note))}`);
      return [...notes, `${from}->>${to}: ${label(words)}`];
    });
    const span = `${formatDuration(items[0].line.t)} to ${formatDuration(last.line.t)}`;
    const lines =
      times === 1
        ? statements
        : [`loop ${times} times, ${span}, the first shown`, ...statements.map((s) => `  ${s}`), 'end'];
    for (const line of lines) this.text += `  ${line}\n`;
  }

  private idOf(actor: string): string {
    let id = this.ids.get(actor);
    if (id === undefined) {
      const isPlain = /^[A-Za-z][A-Za-z\d]*$/.test(actor) && !KEYWORD.test(actor);
      id = isPlain ? actor : `actor_${this.ids.size}`;
      this.ids.set(actor, id);
      this.text += `  participant ${id}${id === actor ? '' : ` as ${label(actor)}`}\n`;
    }
    return id;
  }

  private taken(): string {
    const { text } = this;
    this.chars += text.length;
    this.text = '';
    return text;
  }
}
