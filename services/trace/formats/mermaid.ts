import { formatDuration } from '../../../shared/sim/time.js';
import { printable } from '../../../shared/text/printable.js';
import { shortened } from '../../../shared/text/shorten.js';
import { RepeatDetector, type Repeat } from '../fold.js';
import type { TraceItem } from '../items.js';
import { itemInWords, itemKeyOf } from '../words.js';
import { PendingText, type Exporter } from './exporter.js';

interface Step {
  readonly item: TraceItem;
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
  private readonly repeats = new RepeatDetector<Step>((repeat) => this.draw(repeat));
  private readonly text = new PendingText('sequenceDiagram\n');

  add(item: TraceItem): string {
    const words = itemInWords(item);
    this.repeats.add({ item, words }, itemKeyOf(item, words));
    return this.text.take();
  }

  *end(): Iterable<string> {
    this.repeats.end();
    yield this.text.take();
  }

  remark(): string | undefined {
    if (this.text.chars <= DRAWN_CHARS) return undefined;
    return 'the diagram is longer than the 50,000 characters that Mermaid draws; narrow it with --request, --from or --to';
  }

  private draw({ items, times, last }: Repeat<Step>): void {
    const statements = items.flatMap((step) => this.statementOf(step) ?? []);
    const span = `${formatDuration(items[0].item.t)} to ${formatDuration(last.item.t)}`;
    const lines =
      times === 1
        ? statements
        : [`loop ${times} times, ${span}, the first shown`, ...statements.map((s) => `  ${s}`), 'end'];
    for (const line of lines) this.text.add(`  ${line}\n`);
  }

  private statementOf({ item, words }: Step): string | undefined {
    if ('line' in item) return `${this.idOf(item.line.from)}->>${this.idOf(item.line.to)}: ${label(words)}`;
    const actor = item.event.type === 'violation' ? item.event.actors[0] : item.event.actor;
    return actor ? `Note over ${this.idOf(actor)}: ${label(words)}` : undefined;
  }

  private idOf(actor: string): string {
    let id = this.ids.get(actor);
    if (id === undefined) {
      const isPlain = /^[A-Za-z][A-Za-z\d]*$/.test(actor) && !KEYWORD.test(actor);
      id = isPlain ? actor : `actor_${this.ids.size}`;
      this.ids.set(actor, id);
      this.text.add(`  participant ${id}${id === actor ? '' : ` as ${label(actor)}`}\n`);
    }
    return id;
  }
}
