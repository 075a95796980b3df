import { EventQueue, type ScheduledEvent } from '../../../shared/sim/event-queue.js';
import { TemporaryFile } from '../temporary-file.js';

export type Change = readonly [timeNs: number, signal: number, value: number];

const FIELDS = 3;
const CHANGES_IN_MEMORY = 2 ** 15;
const CHANGES_PER_READ = 256;

interface Cursor extends ScheduledEvent {
  readonly changes: Iterator<Change>;
  change: Change;
}

/**
 * Puts changes in order of time, and of arrival where times are equal. A drive tells of a seek only with its next
 * message, so they come out of order by any amount. What does not fit in memory waits on disk, in sorted runs.
 */
export class ChangeSpool {
  private held: Change[] = [];
  private runs = 0;
  private readonly file = new TemporaryFile();

  constructor(private readonly runLength = CHANGES_IN_MEMORY) {}

  add(change: Change): void {
    if (this.held.push(change) < this.runLength) return;
    const run = new Float64Array(this.runLength * FIELDS);
    this.takeHeld().forEach((held, index) => run.set(held, index * FIELDS));
    this.file.append(run);
    this.runs++;
  }

  *sorted(): Generator<Change> {
    const queue = new EventQueue<Cursor>();
    const advance = (changes: Iterator<Change>, rank: number): void => {
      const { done, value: change } = changes.next() as IteratorResult<Change, undefined>;
      if (!done) queue.add({ timeNs: change[0], rank, seq: 0, index: -1, changes, change });
    };
    for (let run = 0; run < this.runs; run++) advance(this.read(run), run);
    advance(this.takeHeld().values(), this.runs);
    for (let cursor = queue.first(); cursor; cursor = queue.first()) {
      queue.takeFirst();
      yield cursor.change;
      advance(cursor.changes, cursor.rank);
    }
    this.file.close();
  }

  private takeHeld(): Change[] {
    const { held } = this;
    this.held = [];
    return held.sort((a, b) => a[0] - b[0]);
  }

  private *read(run: number): Generator<Change> {
    for (let done = 0; done < this.runLength; done += CHANGES_PER_READ) {
      const part = new Float64Array(Math.min(CHANGES_PER_READ, this.runLength - done) * FIELDS);
      const position = (run * this.runLength + done) * FIELDS * part.BYTES_PER_ELEMENT;
      this.file.read(part, position);
      for (let at = 0; at < part.length; at += FIELDS) yield [part[at], part[at + 1], part[at + 2]];
    }
  }
}
