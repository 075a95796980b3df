import type { AnyActor, AnyMachineSnapshot, AnyStateMachine, InspectionEvent } from 'xstate';
import type { WebSocket } from 'ws';
import type { Io } from '../../shared/sim/actor.js';
import type { Inspector } from '../../shared/sim/xstate-engine.js';
import { guardOf } from '../charts/read.js';
import { MAX_TRANSITIONS, STATELY_ORIGIN, type Batch, type Transition } from './inspector/protocol.js';
import { registersOf } from './registers.js';
import { Site } from './site.js';

const SEND_EVERY_MS = 100;
/** How long a finished run waits for its page, where nobody is at a terminal to stop it. */
const PAGE_TIMEOUT_MS = 30_000;

export interface InspectorSession {
  readonly inspect: Inspector;
  /** Says that the run is over. It returns at once, but the process lives on until a page has the transitions. */
  close(): Promise<void>;
}

/** Only registers leave, so that no wiring, file name or whole sector reaches the third party's page. */
function plain(fields: unknown): Record<string, string> {
  return Object.fromEntries(registersOf(fields, 10).map(({ name, value }) => [name, value]));
}

function definitionOf({ config }: AnyStateMachine): object {
  const named = (key: string, value: unknown): unknown =>
    key === 'guard' && typeof value === 'function' ? guardOf(value) : value;
  return JSON.parse(JSON.stringify(config, named)) as object;
}

/** Copies the first transitions of a run, at once, since actions change a context in place. */
class Recording {
  readonly transitions: Transition[] = [];
  isComplete = false;
  private readonly charts = new Set<string>();

  add(inspected: InspectionEvent): void {
    if (this.isComplete || inspected.type !== '@xstate.snapshot') return;
    const { id: chart } = inspected.actorRef as AnyActor;
    const { machine, value, context } = inspected.snapshot as AnyMachineSnapshot;
    const isNew = this.charts.size < this.charts.add(chart).size;
    this.transitions.push({
      chart,
      t: (context as { io?: Io }).io?.nowNs ?? 0,
      definition: isNew ? definitionOf(machine) : undefined,
      event: { ...plain(inspected.event), type: inspected.event.type },
      value,
      context: plain(context),
    });
    this.isComplete = this.transitions.length >= MAX_TRANSITIONS;
  }
}

/** Serves a page that feeds the Stately inspector, and prints its URL. This process itself talks to nobody else. */
export async function openInspector(signal: AbortSignal): Promise<InspectorSession> {
  const recording = new Recording();
  let [isOver, isDelivered] = [false, false];

  const feed = (socket: WebSocket): void => {
    let sent = 0;
    const timer = setInterval(() => {
      const batch: Batch = { transitions: recording.transitions.slice(sent), isLast: recording.isComplete };
      if (socket.bufferedAmount > 0 || (batch.transitions.length === 0 && !batch.isLast)) return;
      sent += batch.transitions.length;
      socket.send(JSON.stringify(batch));
      if (batch.isLast) clearInterval(timer);
    }, SEND_EVERY_MS);
    socket.on('close', () => clearInterval(timer));
    // All that a page ever says is that it has the last batch.
    socket.on('message', () => {
      isDelivered = true;
      if (isOver) void site.close();
    });
  };
  const site = new Site('inspector', feed, STATELY_ORIGIN);
  const url = await site.listen(0);
  signal.addEventListener('abort', () => void site.close());
  process.stderr.write(
    `Inspector: ${url}\nThat page can pass the charts' states and registers to ${STATELY_ORIGIN}.\n`,
  );

  return {
    inspect: (event) => recording.add(event),
    async close() {
      isOver = recording.isComplete = true;
      if (isDelivered || signal.aborted || recording.transitions.length === 0) return site.close();
      const until = process.stderr.isTTY ? '; Ctrl-C leaves' : `, for ${PAGE_TIMEOUT_MS / 1000} s at most`;
      if (!process.stderr.isTTY) setTimeout(() => void site.close(), PAGE_TIMEOUT_MS).unref();
      // After the run's summary.
      setTimeout(() => isDelivered || process.stderr.write(`Waiting for ${url} to be opened${until}.\n`), 500).unref();
    },
  };
}
