import { and, not, or } from 'xstate';
import { COMMAND, ERROR } from '../codes.js';
import { CONTROL_BLOCK, FIRST_DIRECTORY_BLOCK } from '../drive/control-data.js';
import { firmwareSetup } from './firmware-setup.js';

const ENDING = '#rd51d-firmware.ending';

function failWith(error: number): { target: string; actions: { type: 'fail'; params: number } } {
  return { target: ENDING, actions: { type: 'fail', params: error } };
}

/**
 * The RD51D's 8751 program: the commands of section 4, one at a time. Its RAM and its DAA never fail, and it does not
 * look at passwords or boot blocks.
 */
export const firmwareMachine = firmwareSetup.createMachine({
  id: 'rd51d-firmware',
  context: ({ input }) => ({
    ...input,
    command: COMMAND['EXECUTE SELF-TEST'],
    words: [],
    unit: 0,
    block: 0,
    listed: false,
  }),
  initial: 'off',
  on: {
    'power-lost': { target: '.unpowered', actions: 'losePower' },
    'access-done': ENDING,
    'access-failed': { target: ENDING, actions: 'keepDiskError' },
  },
  states: {
    off: { on: { 'power-on': 'testingSelf' } },
    unpowered: { on: { 'power-restored': 'testingSelf' } },
    idle: { on: { command: { target: 'decoding', actions: 'latchCommand' } } },
    // A command's own time comes after its data words, whichever way they go, and before a READ or WRITE starts.
    decoding: {
      always: [
        { guard: 'takesWords', target: 'takingWords' },
        { guard: 'givesWords', target: 'dispatching' },
        'interpreting',
      ],
    },
    takingWords: { entry: 'askForWords', on: { 'words-moved': { target: 'interpreting', actions: 'keepWords' } } },
    interpreting: { after: { commandTime: 'dispatching' } },
    dispatching: {
      entry: 'dispatch',
      on: {
        'MOUNT VOLUME': [
          { guard: and(['isSpecialDevice', 'isNormalMode']), ...failWith(ERROR.SPECIAL_MODE) },
          'mounting',
        ],
        'GET VOLUME DATA': { target: 'givingWords', actions: 'giveVolumeData' },
        'UPDATE VOLUME DATA': [
          { guard: 'isSpecialDevice', ...failWith(ERROR.DEVICE) },
          { guard: 'isDeviceEmpty', ...failWith(ERROR.NOT_MOUNTED) },
          'changingEntry',
        ],
        'READ DISK DIRECTORIES': 'listingDirectories',
        'DISMOUNT VOLUME': [
          { guard: 'isNoDevice', ...failWith(ERROR.DEVICE) },
          { guard: and(['isSpecialDevice', 'isNormalMode']), ...failWith(ERROR.SPECIAL_MODE) },
          { target: 'ending', actions: ['emptyDevice', 'forgetDevice'] },
        ],
        'SET BLOCK': { target: 'checkingDevice', actions: 'forgetDevice' },
        'FILL BUFFER (8-bit)': { target: 'ending', actions: 'fillWithBytes' },
        'FILL BUFFER (12-bit)': { target: 'ending', actions: 'fillWithWords' },
        WRITE: 'checkingAccess',
        READ: 'checkingAccess',
        'EMPTY BUFFER (8-bit)': { target: 'givingWords', actions: 'giveBytes' },
        'EMPTY BUFFER (12-bit)': { target: 'givingWords', actions: 'giveWords' },
        'GET ERROR': { target: 'givingWords', actions: 'giveError' },
        'TEST ERROR': 'ending',
        'GET STATUS': 'sensingUnit',
        'EXECUTE SELF-TEST': 'testingSelf',
        'SET RETRY-COUNT': { target: 'ending', actions: 'setRetryCount' },
        'SET NORMAL MODE': { target: 'ending', actions: { type: 'setMode', params: 'normal' } },
        'SET SPECIAL MODE': { target: 'ending', actions: { type: 'setMode', params: 'special' } },
        'SET FORMAT SEQUENCE': { target: 'ending', actions: 'setSequence' },
        'SET PHYSICAL ADDRESS': [
          { guard: 'isNormalMode', ...failWith(ERROR.SPECIAL_MODE) },
          { target: 'ending', actions: 'setPhysicalAddress' },
        ],
        RESTORE: [{ guard: 'isNormalMode', ...failWith(ERROR.SPECIAL_MODE) }, 'restoring'],
        FORMAT: [
          { guard: 'isNormalMode', ...failWith(ERROR.SPECIAL_MODE) },
          { guard: or(['hasNoSequence', 'hasNoAddress']), ...failWith(ERROR.BAD_FORMAT) },
          'formatting',
        ],
        'illegal command': failWith(ERROR.ILLEGAL_COMMAND),
      },
    },

    checkingDevice: {
      always: [
        { guard: 'isNoDevice', ...failWith(ERROR.DEVICE) },
        { guard: and(['isSpecialDevice', 'isNormalMode']), ...failWith(ERROR.SPECIAL_MODE) },
        { target: 'checkingBlock', actions: 'nameDevice' },
      ],
    },
    checkingBlock: {
      always: [
        { guard: 'isDeviceEmpty', ...failWith(ERROR.NOT_MOUNTED) },
        { guard: 'isBlockTooHigh', ...failWith(ERROR.BLOCK) },
        { target: 'ending', actions: 'setBlock' },
      ],
    },

    checkingAccess: {
      always: [
        { guard: 'hasNoAddress', ...failWith(ERROR.NOT_MOUNTED) },
        { guard: and(['isSpecialAddress', 'isNormalMode']), ...failWith(ERROR.SPECIAL_MODE) },
        { guard: 'isAccessDenied', ...failWith(ERROR.ACCESS_DENIED) },
        { guard: 'isRead', target: 'reading' },
        { guard: 'isUnmodifiedVolume', target: 'changingEntry' },
        'writing',
      ],
    },
    reading: {
      entry: { type: 'accessAddress', params: 'read' },
      on: {
        'access-done': { target: 'ending', actions: 'fillFromDisk' },
        'access-failed': { target: 'ending', actions: ['fillFromDisk', 'keepDiskError'] },
      },
    },
    writing: { entry: { type: 'accessAddress', params: 'write' } },
    formatting: { entry: { type: 'accessAddress', params: 'format' } },
    restoring: { entry: 'restoreUnit' },
    sensingUnit: { entry: 'senseUnit', on: { 'access-done': { target: 'givingWords', actions: 'giveStatus' } } },

    mounting: {
      entry: ['nameDevice', 'chooseUnit', { type: 'startAtBlock', params: FIRST_DIRECTORY_BLOCK }],
      initial: 'searchingDirectory',
      states: {
        searchingDirectory: {
          entry: 'readControlData',
          exit: 'fillFromDisk',
          on: {
            'access-done': [
              { guard: 'isNoDirectory', ...failWith(ERROR.DIRECTORY) },
              { guard: 'hasWantedEntry', target: ENDING, actions: 'mount' },
              { guard: 'hasMoreBlocks', target: 'searchingDirectory', reenter: true, actions: 'nextBlock' },
              failWith(ERROR.NAME_NOT_FOUND),
            ],
          },
        },
      },
    },

    changingEntry: {
      entry: 'findEntry',
      initial: 'readingDirectory',
      states: {
        readingDirectory: {
          entry: 'readControlData',
          on: { 'access-done': [{ guard: 'isNoDirectory', ...failWith(ERROR.DIRECTORY) }, 'writingDirectory'] },
        },
        writingDirectory: {
          entry: 'writeEntry',
          on: {
            'access-done': [
              { guard: 'isUpdate', target: ENDING, actions: ['changeDeviceTable', 'fillFromDisk'] },
              { target: '#rd51d-firmware.writing', actions: 'changeDeviceTable' },
            ],
          },
        },
      },
    },

    listingDirectories: {
      entry: ['startAtUnit0', { type: 'startAtBlock', params: FIRST_DIRECTORY_BLOCK }],
      initial: 'readingDirectory',
      states: {
        readingDirectory: {
          entry: 'readControlData',
          exit: 'fillFromDisk',
          on: {
            'access-done': [
              { guard: 'isNoDirectory', ...failWith(ERROR.DIRECTORY) },
              { guard: 'hasEntries', target: 'givingEntries', actions: 'noteListed' },
              { target: 'blockListed', actions: 'noteListed' },
            ],
            'access-failed': { guard: 'isUnitUnavailable', target: 'unitListed' },
          },
        },
        givingEntries: { entry: 'giveEntries', on: { 'words-moved': 'blockListed' } },
        blockListed: {
          always: [{ guard: 'hasMoreBlocks', target: 'readingDirectory', actions: 'nextBlock' }, 'unitListed'],
        },
        unitListed: {
          always: [
            {
              guard: 'hasMoreUnits',
              target: 'readingDirectory',
              actions: ['nextUnit', { type: 'startAtBlock', params: FIRST_DIRECTORY_BLOCK }],
            },
            { guard: 'hasListedAny', target: ENDING },
            failWith(ERROR.UNIT),
          ],
        },
      },
    },

    testingSelf: {
      entry: ['reset', 'startAtUnit0', { type: 'startAtBlock', params: CONTROL_BLOCK }],
      exit: 'selectFirstUnit',
      initial: 'testingRamAndDaa',
      states: {
        testingRamAndDaa: { after: { selfTestTime: 'readingControlBlock' } },
        readingControlBlock: {
          entry: 'readControlData',
          exit: 'fillFromDisk',
          on: {
            'access-done': { target: 'unitTested', actions: ['noteFound', 'takeControlBlock'] },
            'access-failed': [
              { guard: 'isUnitSpinningUp', target: 'awaitingSpinUp' },
              { guard: 'isUnitUnavailable', target: 'unitTested' },
              { target: 'unitTested', actions: ['noteFound', 'keepDiskError'] },
            ],
          },
        },
        awaitingSpinUp: { after: { readyPollTime: 'readingControlBlock' } },
        unitTested: {
          always: [
            { guard: 'hasMoreUnits', target: 'readingControlBlock', actions: 'nextUnit' },
            { guard: not('hasFoundAny'), ...failWith(ERROR.NO_UNITS) },
            ENDING,
          ],
        },
      },
    },

    givingWords: { on: { 'words-moved': 'ending' } },
    ending: {
      always: [
        { guard: 'givesWords', target: 'finishing' },
        { target: 'idle', actions: 'finish' },
      ],
    },
    finishing: { after: { commandTime: { target: 'idle', actions: 'finish' } } },
  },
});
