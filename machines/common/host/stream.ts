import { setup } from 'xstate';
import { InputError } from '../../../shared/errors.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import { nextBelow, nextFraction, type Random } from '../../../shared/sim/random.js';
import { takeRequestId, type Piece, type PieceEnded, type Serials } from './piece.js';
import type { QueueEvent } from './queue.js';
import type { Extent, WorkloadSpec } from './workload.js';

export type StreamEvent = PieceEnded | { readonly type: 'start' | 'thought' };

/** How many requests are outstanding in this process. */
export interface Backlog {
  requests: number;
}

const MAX_BACKLOG = 1_000_000;

interface Input {
  readonly io: Io<StreamEvent>;
  readonly self: Mailbox<StreamEvent>;
  readonly index: number;
  readonly workload: WorkloadSpec;
  readonly extent: Extent;
  readonly sectorBytes: number;
  readonly queue: Mailbox<QueueEvent>;
  readonly random: Random;
  readonly serials: Serials;
  readonly backlog: Backlog;
}

interface Context extends Input {
  issued: number;
  outstanding: number;
  /** Where `sequential` goes next, from the extent's start. */
  offset: number;
  /** When each pause for thought ends. They are all one length, so this is in order. */
  readonly thinking: Fifo<number>;
}

function nextSector(context: Context): number {
  const { workload, extent, random } = context;
  if (workload.pattern === 'random') return extent.start + nextBelow(random, extent.span - workload.sectors + 1);
  const offset = context.offset + workload.sectors > extent.span ? 0 : context.offset;
  context.offset = offset + workload.sectors;
  return extent.start + offset;
}

function hasMoreToIssue({ workload, issued }: Context): boolean {
  return workload.requests === null || issued < workload.requests;
}

function issue(context: Context): void {
  if (!hasMoreToIssue(context)) return;
  const { io, workload } = context;
  if (++context.backlog.requests > MAX_BACKLOG) {
    throw new InputError(
      `Workload ${workload.name} is overloaded: a million requests are queued. Lower its rate or depth.`,
    );
  }
  context.issued++;
  context.outstanding++;
  io.request = takeRequestId(context.serials);
  const piece: Piece = {
    request: io.request,
    workload,
    stream: context.self,
    op: workload.writes > 0 && nextFraction(context.random) < workload.writes ? 'write' : 'read',
    sector: nextSector(context),
    sectors: workload.sectors,
    arrivedNs: io.nowNs,
    data: null,
    port: 'a',
    queueNs: 0,
    portWaitNs: 0,
    failure: null,
  };
  io.observe({ type: 'arrival', workload: workload.name });
  context.queue.post({ type: 'enqueue', piece });
}

/** One stream of a workload: it issues requests, and reports each when it ends. */
export const streamMachine = setup({
  types: {} as { context: Context; input: Input; events: StreamEvent },
  guards: {
    isLastRequest: ({ context }) => context.outstanding === 1 && !hasMoreToIssue(context),
    thinks: ({ context }) => context.workload.thinkNs > 0,
  },
  actions: {
    fillDepth: ({ context }) => {
      for (let i = 0; i < context.workload.depth && hasMoreToIssue(context); i++) issue(context);
    },
    issue: ({ context }) => issue(context),
    report: ({ context, event }) => {
      if (event.type !== 'piece-ended') return;
      const { port, op, sector, sectors, arrivedNs, failure, queueNs, portWaitNs } = event.piece;
      context.outstanding--;
      context.backlog.requests--;
      context.io.observe({
        type: 'request',
        workload: context.workload.name,
        stream: context.index,
        drive: context.extent.drive,
        port,
        op,
        sector,
        sectors,
        bytes: sectors * context.sectorBytes,
        arrivedNs,
        failure,
        queueNs,
        portWaitNs,
      });
    },
    startThinking: ({ context: { io, thinking, workload } }) => {
      if (firstOf(thinking) === undefined) io.setTimer({ type: 'thought' }, workload.thinkNs);
      thinking.items.push(io.nowNs + workload.thinkNs);
    },
    endThinking: ({ context: { io, thinking } }) => {
      takeFrom(thinking);
      const nextNs = firstOf(thinking);
      if (nextNs !== undefined) io.setTimer({ type: 'thought' }, nextNs - io.nowNs);
    },
  },
}).createMachine({
  id: 'stream',
  context: ({ input }) => ({ ...input, issued: 0, outstanding: 0, offset: 0, thinking: emptyFifo() }),
  initial: 'waiting',
  states: {
    waiting: { on: { start: { target: 'running', actions: 'fillDepth' } } },
    running: {
      on: {
        'piece-ended': [
          { guard: 'isLastRequest', target: 'finished', actions: 'report' },
          { guard: 'thinks', actions: ['report', 'startThinking'] },
          { actions: ['report', 'issue'] },
        ],
        thought: { actions: ['endThinking', 'issue'] },
      },
    },
    finished: {},
  },
});
