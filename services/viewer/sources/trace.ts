import { statSync } from 'node:fs';
import { InputError } from '../../../shared/errors.js';
import { LineReader } from '../../../shared/text/lines.js';
import { Pacer } from '../../../shared/pacer.js';
import type { TraceEvent } from '../../../shared/sim/trace-event.js';
import { TraceReader, type TraceRecord } from '../../trace/reader.js';
import { isMarked, marksOf, MAX_MARKS } from '../marks.js';
import type { Setup } from '../protocol.js';
import { OutlineFinder } from './outline-finder.js';
import { Playback } from './playback.js';
import type { Source } from './source.js';

const READ_AHEAD = 20_000;
const READ_BATCH = 1000;
const TRACE_NAME = /\.(jsonl|ndjson|gz)$/i;
/** No scenario has a key named `subject`. */
const TRACE_LINE = /^\s*\{.*"subject"\s*:/;

/** Whether a file is a trace and not a scenario. A pipe can be read only once, so it is judged by its name. */
export function isTrace(path: string): boolean {
  if (TRACE_NAME.test(path)) return true;
  let reader: LineReader | undefined;
  try {
    if (!statSync(path).isFile()) return false;
    reader = new LineReader(path);
    let line = reader.next();
    while (line && line.text.trim() === '' && !line.tooLong) line = reader.next();
    return TRACE_LINE.test(line?.text ?? '');
  } catch {
    // Loading it as a scenario will say what is wrong.
    return false;
  } finally {
    reader?.close();
  }
}

/** Tells one version of a file from the next. */
function stampOf(path: string): string {
  const { ino, size, mtimeMs } = statSync(path, { throwIfNoEntry: false }) ?? {};
  return `${ino} ${size} ${mtimeMs}`;
}

/** What the first reading found. */
interface Survey {
  readonly setup: Setup;
  readonly stamp: string;
  /** The last line's events, by time. They include the violations and the drives' last acts, however early. */
  readonly lastEvents: readonly TraceEvent[];
  readonly lastLine: number;
}

class TraceSource extends Playback implements Source {
  readonly setup: Setup;
  private readonly reader: TraceReader;
  private readonly lastEvents: TraceEvent[];
  private isRead = false;
  private wasChanged = false;

  constructor(private readonly survey: Survey) {
    super(0);
    this.setup = survey.setup;
    this.lastEvents = survey.lastEvents.toReversed();
    this.reader = new TraceReader(this.setup.title);
  }

  get hasChanged(): boolean {
    return (this.wasChanged ||= stampOf(this.setup.title) !== this.survey.stamp);
  }

  get isOver(): boolean {
    return this.wasChanged || (this.isRead && this.queued === 0);
  }

  get remark(): string {
    if (this.hasChanged)
      return `${this.setup.title} has changed since it was opened. Run spindle view again to play it.`;
    return this.isOver ? 'That was the last message of the trace.' : '';
  }

  override advance(untilNs: number): boolean {
    if (!this.isRead && this.queued < READ_AHEAD) this.readAhead();
    return !this.wasChanged && super.advance(untilNs);
  }

  restarted(): Source {
    if (this.hasChanged) throw new InputError('The trace has changed, so it cannot be played again.');
    return new TraceSource(this.survey);
  }

  close(): void {
    this.reader.close();
  }

  /** The file is looked at after each batch, so that nothing of a newer one is played. */
  private readAhead(): void {
    try {
      while (!this.isRead && this.queued < READ_AHEAD + READ_BATCH) this.readLine();
    } catch (error) {
      if (!this.hasChanged) throw error;
    }
    if (this.hasChanged) this.isRead = true;
  }

  private readLine(): void {
    const { lastEvents } = this;
    const record = this.reader.next();
    this.isRead = record === undefined;
    if (record) this.enqueue(record.line);
    if (record && record.number !== this.survey.lastLine)
      for (const event of record.line.events ?? []) this.enqueueEvent(event);
    while ((lastEvents.at(-1)?.t ?? Infinity) < (record?.line.t ?? Infinity))
      this.enqueueEvent(lastEvents.pop() as TraceEvent);
  }
}

/** Reads the whole trace once, to check it and to find its hardware, its violations and its end. */
export async function openTrace(path: string, signal: AbortSignal): Promise<Source> {
  if (statSync(path, { throwIfNoEntry: false })?.isFIFO())
    throw new InputError(`${path}: the viewer reads a trace more than once, so it needs a file, not a pipe`);
  const [finder, pacer, stamp] = [new OutlineFinder(), new Pacer(signal), stampOf(path)];
  const marked: TraceEvent[] = [];
  let last: TraceRecord | undefined;
  for (last of new TraceReader(path)) {
    finder.add(last.line);
    for (const event of last.line.events ?? []) if (isMarked(event) && marked.length < MAX_MARKS) marked.push(event);
    if (pacer.isDue) await pacer.pause();
  }
  if (!last) throw new InputError(`${path}: the trace has no messages, so there is nothing to show`);
  const lastEvents = (last.line.events ?? []).toSorted((a, b) => a.t - b.t);
  const endNs = Math.max(last.line.t, lastEvents.at(-1)?.t ?? 0);
  const setup: Setup = {
    kind: 'trace',
    title: path,
    outline: finder.outline(),
    endNs,
    faults: [],
    marks: marksOf(marked),
  };
  return new TraceSource({ setup, stamp, lastEvents, lastLine: last.number });
}
