import { and, not, setup } from 'xstate';
import { firstOf } from '../../../shared/sim/fifo.js';
import { nextGapNs } from '../../../shared/workload/arrivals.js';
import { failureOf, type PieceEnded, type PowerEvent, type QueueAnswer } from './piece.js';
import { readOn } from './replay.js';
import * as stream from './stream-state.js';
import type { StreamContext, StreamInput } from './stream-state.js';

export type StreamEvent = QueueAnswer | PowerEvent | { readonly type: 'start' | 'delay-ended' };

function endOf(event: StreamEvent): PieceEnded {
  return event as PieceEnded;
}

/** A request may fail in no time at all, so a failure is always followed by a pause. */
function thinkNs({ workload }: StreamContext, ended: PieceEnded): number {
  return failureOf(ended) === null ? workload.thinkNs : Math.max(workload.thinkNs, workload.retryDelayNs);
}

export const streamSetup = setup({
  types: {} as { context: StreamContext; input: StreamInput; events: StreamEvent },
  guards: {
    isClosedLoop: ({ context: { workload } }) => workload.rate === null && workload.trace === null,
    hasMoreToIssue: ({ context }) => stream.hasMoreToIssue(context),
    isArrivalPastEnd: ({ context }) => stream.isPastEnd(context.workload, context.arrivalNs),
    isHostPaused: ({ context }) => context.isHostPaused,
    hasOutstanding: ({ context }) => context.outstanding > 0,
    awaitsOtherPieces: ({ event }) => (endOf(event).piece.whole?.piecesLeft ?? 1) > 1,
    isReadToWriteBack: ({ event }) => stream.isReadToWriteBack(endOf(event)),
    isComplete: and([not('awaitsOtherPieces'), not('isReadToWriteBack')]),
    thinks: ({ context, event }) => thinkNs(context, endOf(event)) > 0,
    wasComputing: ({ context }) => firstOf(context.delays)?.read !== null,
  },
  delays: {
    nextArrival: ({ context }) => context.arrivalNs - context.io.nowNs,
  },
  actions: {
    openTrace: ({ context: { replay, io } }) => {
      if (replay === null) return;
      replay.originNs = io.nowNs;
      readOn(replay);
    },
    fillDepth: ({ context }) => {
      for (let i = 0; i < context.workload.depth && stream.hasMoreToIssue(context); i++) stream.issue(context);
    },
    planArrival: ({ context }) => {
      const { replay, io, random, workload } = context;
      context.arrivalNs = replay?.record
        ? replay.originNs + replay.record.atNs
        : io.nowNs + nextGapNs(random, workload.rate as number);
    },
    issue: ({ context }) => stream.issue(context),
    notePiece: ({ context, event }) => stream.notePiece(context, endOf(event)),
    report: ({ context, event }) => stream.report(context, endOf(event)),
    complete: ({ context, event }) => {
      const { piece, failure } = endOf(event);
      context.outstanding--;
      if (piece.follows !== null) stream.endTransaction(context, piece.follows, failure === null);
    },
    startThinking: ({ context, event }) => stream.delay(context, thinkNs(context, endOf(event)), null),
    endThinking: ({ context }) => void stream.endDelay(context),
    startComputing: ({ context, event }) => stream.startComputing(context, endOf(event)),
    writeBack: ({ context }) => stream.writeBack(context, stream.endDelay(context).read as PieceEnded),
    stop: ({ context }) => {
      context.crashedNs = context.io.nowNs;
      stream.forgetDelays(context);
    },
    standStill: ({ context }) => {
      context.isHostPaused = true;
      context.io.clearTimer('delay-ended');
    },
    goOn: ({ context, event }) => {
      context.isHostPaused = false;
      if (event.type === 'resume') stream.postponeDelays(context, event.pausedNs);
    },
    postponeTrace: ({ context: { replay, io, crashedNs } }) => {
      if (replay !== null) replay.originNs += io.nowNs - crashedNs;
    },
  },
});
