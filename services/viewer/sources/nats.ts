import { accessOf, serverName, type ServerOptions } from '../../../shared/bus/access.js';
import type { TraceLine } from '../../../shared/sim/link.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { linkOfSubject, runSubjects } from '../../../shared/bus/subjects.js';
import type { TraceEvent } from '../../../shared/sim/trace-event.js';
import type { Outline } from '../../page/outline.js';
import { traceTextOf } from '../../trace/capture.js';
import { eventsIn, isObject, jsonIn, parseTraceLine } from '../../trace/line.js';
import type { Setup } from '../protocol.js';
import { OutlineFinder } from './outline-finder.js';
import { Playback } from './playback.js';
import type { Source } from './source.js';

/** The run does not wait for us, so beyond this the oldest messages go unseen. */
const MAX_QUEUED = 50_000;
/** A run that has been silent this long gives way to the next that speaks. */
const SILENCE_MS = 2000;
const REDRAW_MS = 500;

/** What a link's subject carried, as a trace would have it; nothing if it is not one of ours. */
function lineOf(subject: string, json: string): TraceLine | undefined {
  const text = traceTextOf(jsonIn(json), subject);
  const line = text && parseTraceLine(text);
  return typeof line === 'object' ? line : undefined;
}

/** What a coordinator's `EventFeed` publishes. */
interface Batch {
  readonly untilNs: number;
  readonly events: readonly TraceEvent[];
}

function batchOf(json: string): Batch | undefined {
  const fields = jsonIn(json);
  if (!isObject(fields)) return undefined;
  const [untilNs, events] = [fields.untilNs ?? Infinity, eventsIn(fields)];
  return events && typeof untilNs === 'number' ? { untilNs, events } : undefined;
}

/** One run on a server, from when we first heard it. */
class NatsSource extends Playback implements Source {
  readonly isOver = false;
  runId: string | undefined;
  private receivedMs = 0;
  private readonly finder = new OutlineFinder();
  private drawn = { version: -1, atMs: -Infinity, setup: undefined as Setup | undefined };
  private skipped = 0;
  private hasStarted = false;
  /** Events follow their messages by a moment, so messages from this time on wait for them. */
  private eventsUntilNs = Infinity;

  constructor(
    private readonly server: string,
    private readonly outline: Outline | undefined,
    private readonly latest: () => NatsSource,
  ) {
    super(null);
  }

  get setup(): Setup {
    const { finder, runId, server, drawn } = this;
    const version = this.outline ? Number(runId !== undefined) : finder.version;
    if (drawn.setup && (drawn.version === version || performance.now() < drawn.atMs + REDRAW_MS)) return drawn.setup;
    const title = runId === undefined ? server : `run ${runId} on ${server}`;
    const setup: Setup = {
      kind: 'nats',
      title,
      outline: this.outline ?? finder.outline(),
      endNs: null,
      faults: [],
      marks: [],
    };
    this.drawn = { version, atMs: performance.now(), setup };
    return setup;
  }

  get successor(): Source | undefined {
    return this.queued === 0 && this.latest() !== this ? this.latest() : undefined;
  }

  get isSilent(): boolean {
    return performance.now() - this.receivedMs > SILENCE_MS;
  }

  get remark(): string {
    if (this.runId === undefined)
      return 'Waiting for a run. Only messages between processes pass the server: use --placement actor or spread.';
    if (this.queued === 0 && this.isSilent) return 'The run has ended, or is silent.';
    return this.skipped > 0 ? `The run does not wait for the viewer: ${this.skipped} messages were skipped.` : '';
  }

  override advance(untilNs: number): boolean {
    const isHeld = untilNs >= this.eventsUntilNs && !this.isSilent;
    return super.advance(isHeld ? this.eventsUntilNs - 1 : untilNs);
  }

  receive(runId: string, item: TraceLine | Batch): void {
    this.runId = runId;
    this.receivedMs = performance.now();
    if ('subject' in item) {
      // A run that is joined late has no time before that.
      if (!this.hasStarted) this.nowNs = item.t;
      this.hasStarted = true;
      this.finder.add(item);
      this.enqueue(item);
    } else {
      this.hasStarted ||= item.untilNs === 0;
      this.eventsUntilNs = item.untilNs;
      for (const event of item.events) this.enqueueEvent(event);
    }
    while (this.queued > MAX_QUEUED) if (this.skip()) this.skipped++;
  }

  close(): void {}
}

/**
 * Listens to a server, and publishes nothing, until `stop` aborts. Losing the server aborts it. Without an `outline`,
 * the hardware is worked out from the messages.
 */
export async function watchServer(
  options: ServerOptions,
  outline: Outline | undefined,
  stop: AbortController,
): Promise<Source> {
  const access = accessOf(options);
  const bus = await NatsBus.connect(access, 'viewer');
  if (stop.signal.aborted) await bus.close();
  stop.signal.throwIfAborted();
  stop.signal.addEventListener('abort', () => void bus.close());
  bus.lost.addEventListener('abort', () => stop.abort(bus.lost.reason));

  // Only the latest run is kept for a viewer that is behind, so that runs that nobody watches do not pile up.
  const open = (): NatsSource => new NatsSource(serverName(access), outline, () => latest);
  let latest: NatsSource = open();
  // Past the bus, which would parse Spindle's own traffic too, and give up on a stranger's message that is not JSON.
  bus.connection.subscribe('spindle.>', {
    callback(error, message) {
      if (error) return;
      const [runId, link] = [message.subject.split('.')[1], linkOfSubject(message.subject)?.link];
      if (link === undefined && message.subject !== runSubjects(runId).events) return;
      const isOther = latest.runId !== undefined && latest.runId !== runId;
      if (isOther && !latest.isSilent) return;
      const item = link === undefined ? batchOf(message.string()) : lineOf(link, message.string());
      if (!item) return;
      if (isOther) latest = open();
      latest.receive(runId, item);
    },
  });
  await bus.flush();
  return latest;
}
