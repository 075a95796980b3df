import { and, not, or } from 'xstate';
import { ECC_MODE } from '../codes.js';
import { sequencerSetup } from './sequencer-setup.js';
import { initialContext } from './sequencer-state.js';

const IDLE = '#xylogics-450-sequencer.idle';
const DECIDING = '#xylogics-450-sequencer.working.deciding';

/**
 * The disk sequencer and the FIFO (2.5.2.3 and 2.5.3.3). It asks for a sector only when the FIFO has the whole of it,
 * or room for the whole of it. If DMA has not kept up, that is too late for the header, and the drive turns once more.
 */
export const sequencerMachine = sequencerSetup.createMachine({
  id: 'xylogics-450-sequencer',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  states: {
    idle: { on: { transfer: { target: 'working', actions: 'begin' } } },
    working: {
      exit: 'end',
      initial: 'starting',
      on: {
        reset: 'idle',
        stored: { actions: 'countDma' },
        fetched: { actions: 'countDma' },
        'dma-timeout': { actions: 'failDma' },
      },
      states: {
        starting: { always: [{ guard: 'mustTimeTrack', target: 'timingTrack' }, 'deciding'] },
        timingTrack: { after: { revolution: { target: 'deciding', actions: 'noteTimed' } } },
        deciding: {
          entry: ['checkAddress', 'fillFifo', 'reportLongUse'],
          always: [
            { guard: 'isOver', target: 'emptyingFifo' },
            { guard: 'mustSeek', target: 'seeking' },
            { guard: or(['isFifoFull', 'isFifoEmpty']), target: 'awaitingDma' },
            'transferring',
          ],
        },
        seeking: { entry: 'seek', on: { positioned: { target: 'deciding', actions: 'takeFailure' } } },
        awaitingDma: {
          always: { guard: or(['hasFailed', not(or(['isFifoFull', 'isFifoEmpty']))]), target: 'deciding' },
        },
        transferring: {
          entry: 'openGate',
          initial: 'awaitingSector',
          on: {
            reset: { target: IDLE, actions: 'dropGate' },
            'read-data': { target: 'checkingEcc', actions: 'storeBlock' },
            written: { target: 'deciding', actions: ['dropBlock', 'advance'] },
            failed: { target: 'deciding', actions: 'takeFailure' },
          },
          states: {
            awaitingSector: { after: { silence: 'sampling' } },
            sampling: {
              entry: 'sample',
              on: { 'still-searching': 'awaitingSector' },
              after: { answerTime: { target: DECIDING, actions: 'takeFailure' } },
            },
          },
        },
        checkingEcc: {
          always: [
            { guard: 'hasFailed', target: 'deciding' },
            { guard: 'isClean', target: 'deciding', actions: 'advance' },
            {
              guard: { type: 'isEccMode', params: ECC_MODE.FLAG },
              target: 'deciding',
              actions: ['flagEccError', 'advance'],
            },
            'shifting',
          ],
        },
        shifting: {
          after: {
            shiftingTime: [
              { guard: 'hasFailed', target: 'deciding' },
              {
                guard: and(['isCorrectable', { type: 'isEccMode', params: ECC_MODE.CORRECT }]),
                target: 'deciding',
                actions: ['correctInMemory', 'advance'],
              },
              { guard: 'isCorrectable', target: 'deciding', actions: 'reportBurst' },
              { target: 'deciding', actions: 'failHardEcc' },
            ],
          },
        },
        emptyingFifo: {
          always: { guard: not('isDmaUnderWay'), target: IDLE, actions: 'report' },
        },
      },
    },
  },
});
