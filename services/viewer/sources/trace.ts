import { statSync } from 'node:fs';
import { InputError } from '../../../shared/errors.js';
import { LineReader } from '../../../shared/text/lines.js';
import { Pacer } from '../../../shared/pacer.js';
import { TraceReader } from '../../trace/reader.js';
import type { Setup } from '../protocol.js';
import { OutlineFinder } from './outline-finder.js';
import { Playback } from './playback.js';
import type { Source } from './source.js';

const READ_AHEAD = 20_000;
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

class TraceSource extends Playback implements Source {
  private readonly reader: TraceReader;
  private isRead = false;

  constructor(readonly setup: Setup) {
    super(0);
    this.reader = new TraceReader(setup.title);
  }

  get isOver(): boolean {
    return this.isRead && this.queued === 0;
  }

  get remark(): string {
    return this.isOver ? 'That was the last message of the trace.' : '';
  }

  override advance(limitNs: number): boolean {
    while (!this.isRead && this.queued < READ_AHEAD) {
      const record = this.reader.next();
      if (record) this.enqueue(record.line);
      else this.isRead = true;
    }
    return super.advance(limitNs);
  }

  restarted(): Source {
    return new TraceSource(this.setup);
  }

  close(): void {
    this.reader.close();
  }
}

/** Reads the whole trace once, to check it and to find its hardware and its end. */
export async function openTrace(path: string, signal: AbortSignal): Promise<Source> {
  if (statSync(path, { throwIfNoEntry: false })?.isFIFO())
    throw new InputError(`${path}: the viewer reads a trace more than once, so it needs a file, not a pipe`);
  const [finder, pacer] = [new OutlineFinder(), new Pacer(signal)];
  let endNs: number | null = null;
  for (const { line } of new TraceReader(path)) {
    finder.add(line);
    endNs = line.t;
    if (pacer.isDue) await pacer.pause();
  }
  if (endNs === null) throw new InputError(`${path}: the trace has no messages, so there is nothing to show`);
  return new TraceSource({ kind: 'trace', title: path, outline: finder.outline(), endNs, faults: [] });
}
