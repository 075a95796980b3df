import { and, not } from 'xstate';
import { streamSetup } from './stream-setup.js';
import { streamContext } from './stream-state.js';

/** One stream of a workload: it issues requests, and reports each when it ends. */
export const streamMachine = streamSetup.createMachine({
  id: 'stream',
  context: ({ input }) => streamContext(input),
  initial: 'waiting',
  on: {
    'piece-ended': [
      { guard: 'awaitsOtherPieces', actions: 'notePiece' },
      { guard: 'isReadToWriteBack', actions: ['report', 'startComputing'] },
      { actions: ['report', 'complete'] },
    ],
    pause: { actions: 'standStill' },
    resume: { actions: 'goOn' },
  },
  states: {
    waiting: { on: { start: { target: 'running', actions: 'openTrace' }, crash: 'crashedEarly' } },
    crashedEarly: { on: { start: { target: 'crashed', actions: 'openTrace' }, restart: 'waiting' } },
    running: {
      initial: 'starting',
      on: {
        crash: 'crashed',
        'delay-ended': [{ guard: 'wasComputing', actions: 'writeBack' }, { actions: ['endThinking', 'issue'] }],
      },
      states: {
        starting: {
          always: [
            { guard: not('isClosedLoop'), target: 'planning' },
            { guard: not('isHostPaused'), target: 'closedLoop', actions: 'fillDepth' },
          ],
        },
        closedLoop: {
          always: { guard: not('hasMoreToIssue'), target: 'draining' },
          on: {
            'piece-ended': [
              { guard: and(['isComplete', not('thinks')]), actions: ['report', 'complete', 'issue'] },
              { guard: 'isComplete', actions: ['report', 'complete', 'startThinking'] },
            ],
          },
        },
        planning: { always: [{ guard: 'hasMoreToIssue', target: 'openLoop', actions: 'planArrival' }, 'draining'] },
        openLoop: {
          always: { guard: 'isArrivalPastEnd', target: 'draining' },
          after: { nextArrival: { target: 'planning', actions: 'issue' } },
        },
        draining: { always: { guard: not('hasOutstanding'), target: '#stream.finished', actions: 'stop' } },
      },
    },
    crashed: { entry: 'stop', on: { restart: { target: 'running', actions: 'postponeTrace' } } },
    finished: {},
  },
});
