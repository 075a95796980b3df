import { and, not, setup } from 'xstate';
import { addressOf } from '../../../shared/disk/geometry.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Access, DriverCommand, DriverReport } from '../../common/host/driver.js';
import { PORT_PATTERN } from '../dd-49/codes.js';
import { PARCEL_BYTES, SECTOR_BYTES, SECTOR_PARCELS, type ChannelFunction } from '../iop/channel-messages.js';
import { issue, start, type ProgramEvent } from '../iop/channel.js';
import type { DriverWiring } from '../iop/dcu-kind.js';
import { DRIVE_CONTROL, SR0, TRANSFER } from './cable.js';

interface Input extends DriverWiring {
  readonly io: Io;
}

interface Context extends Input {
  /** The channel has been cleared, and its interrupt enabled, since the last abort. */
  cleared: boolean;
  /** The DIA:1 parameter that reserves or releases. */
  portFunction: number;
  /** Where the drive is known to be, or -1. */
  cylinder: number;
  head: number;
  access: Access;
  /** Counts of the access's sectors: finished, handed to the DCU, and where this chain began and must end. */
  finished: number;
  issued: number;
  chainStart: number;
  chainEnd: number;
}

const SELECT = DRIVE_CONTROL.select | PORT_PATTERN;
const RELEASE_OPPOSITE = DRIVE_CONTROL['release-opposite'] | PORT_PATTERN;
const RELEASE = DRIVE_CONTROL.release | PORT_PATTERN;
const DISABLE_INTERRUPT: ChannelFunction = { type: 'DIA:6', acc: 0 };
const ENABLE_INTERRUPT: ChannelFunction = { type: 'DIA:7', acc: 0 };
const NO_ACCESS: Access = { op: 'read', sector: 0, sectors: 0, data: [] };

function headOf({ drive: { geometry }, access }: Context, index: number): number {
  return Math.floor((access.sector + index) / geometry.sectorsPerTrack) % geometry.heads;
}

function cylinderOf({ drive, access, finished }: Context): number {
  return addressOf(drive.geometry, access.sector + finished).cylinder;
}

/** Each parameter names the head of the sector after it, so that a head switch costs no function. */
function parameterOf(context: Context, index: number): number {
  const sector = (context.access.sector + index) % context.drive.geometry.sectorsPerTrack;
  return (headOf(context, index + 1) << TRANSFER.HEAD_SHIFT) | sector;
}

function bufferOf({ bufferAddress, chainStart }: Context, index: number): number {
  return bufferAddress + ((index - chainStart) & 1) * SECTOR_PARCELS;
}

/** Readies the next sector's buffer, and gives the function that enters its address. */
function loadBuffer(context: Context): ChannelFunction {
  const { access, issued, chainStart } = context;
  const acc = bufferOf(context, issued);
  if (access.op === 'write') context.memory.putBlock(acc * PARCEL_BYTES, SECTOR_BYTES, access.data[issued]);
  return { type: (issued - chainStart) & 1 ? 'DIA:15' : 'DIA:14', acc };
}

function nextSector(context: Context, type: string): ChannelFunction {
  return { type, acc: parameterOf(context, context.issued++) };
}

function finishSectors(context: Context, count: number): void {
  const { access, memory } = context;
  for (; context.finished < count; context.finished++) {
    if (access.op === 'read')
      access.data.push(memory.getBlock(bufferOf(context, context.finished) * PARCEL_BYTES, SECTOR_BYTES));
  }
  context.head = headOf(context, count);
}

/** The IOP's program for one DCU-5 channel, after the programming example of HR-0077 section 3. */
export const dcu5DriverMachine = setup({
  types: {} as { context: Context; input: Input; events: DriverCommand | ProgramEvent },
  guards: {
    isCleared: ({ context }) => context.cleared,
    isDone: ({ context: { channel } }) => channel.flags.done,
    hasFailed: ({ context: { channel } }) => channel.flags.done && channel.flags.busy,
    isReleasing: ({ context }) => context.portFunction === RELEASE,
    isDriveReady: ({ event }) => event.type === 'reply' && (event.values[0] & SR0.DRIVE_READY) !== 0,
    isAccessComplete: ({ context }) => context.finished === context.access.sectors,
    isOnCylinder: ({ context }) => context.cylinder === cylinderOf(context),
    isOnHead: ({ context }) => context.head === headOf(context, context.finished),
    isChained: ({ context }) => context.issued - context.chainStart > 1,
  },
  actions: {
    choose: ({ context }, portFunction: number) => {
      context.portFunction = portFunction;
      context.cylinder = context.head = -1;
    },
    forget: ({ context }) => void (context.cleared = false),
    hear: ({ context }) => void (context.line.silentFromNs = context.io.nowNs),
    report: ({ context }, type: Exclude<DriverReport['type'], 'failed'>) => context.line.client.post({ type }),
    fail: ({ context }, reason: string) => context.line.client.post({ type: 'failed', reason, unreachable: false }),
    clearChannel: ({ context }) => {
      context.cleared = true;
      issue(context.channel, [{ type: 'DIA:0', acc: 0 }, ENABLE_INTERRUPT], true);
    },
    issuePortFunction: ({ context }) => start(context.channel, [{ type: 'DIA:1', acc: context.portFunction }]),
    readStatus0: ({ context }) => issue(context.channel, [{ type: 'DIA:12', acc: 0 }], true),
    readStatus1: ({ context }) => issue(context.channel, [{ type: 'DIA:13', acc: 0 }], true),
    beginAccess: ({ context, event }) => {
      if (event.type === 'transfer') context.access = event.access;
      context.finished = 0;
    },
    selectCylinder: ({ context }) => {
      context.cylinder = cylinderOf(context);
      start(context.channel, [{ type: 'DIA:5', acc: context.cylinder }]);
    },
    selectHead: ({ context }) => {
      context.head = headOf(context, context.finished);
      start(context.channel, [
        { type: 'DIA:1', acc: DRIVE_CONTROL['head-select'] | (context.head << TRANSFER.HEAD_SHIFT) },
      ]);
    },
    startChain: ({ context }) => {
      const { access, drive, cylinder } = context;
      const cylinderEnd = (cylinder + 1) * drive.geometry.heads * drive.geometry.sectorsPerTrack;
      context.issued = context.chainStart = context.finished;
      context.chainEnd = Math.min(access.sectors, cylinderEnd - access.sector);
      const list = [loadBuffer(context), nextSector(context, access.op === 'read' ? 'DIA:2' : 'DIA:3')];
      if (context.issued < context.chainEnd) list.push(loadBuffer(context), nextSector(context, 'DIA:16'));
      start(context.channel, list);
    },
    continueChain: ({ context }) => {
      finishSectors(context, context.finished + 1);
      if (context.issued === context.chainEnd) issue(context.channel, [DISABLE_INTERRUPT, ENABLE_INTERRUPT]);
      else
        issue(context.channel, [
          DISABLE_INTERRUPT,
          loadBuffer(context),
          nextSector(context, 'DIA:16'),
          ENABLE_INTERRUPT,
        ]);
    },
    finishChain: ({ context, event }) => {
      // The last DIA:16 may have come too late. Status Register 1 echoes the parameter that really ended the chain.
      const wasLate = event.type === 'reply' && event.values[0] !== parameterOf(context, context.issued - 1);
      finishSectors(context, wasLate ? context.issued - 1 : context.issued);
    },
  },
}).createMachine({
  id: 'dcu-5-driver',
  context: ({ input }) => ({
    ...input,
    cleared: false,
    portFunction: SELECT,
    cylinder: -1,
    head: -1,
    access: NO_ACCESS,
    finished: 0,
    issued: 0,
    chainStart: 0,
    chainEnd: 0,
  }),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: 'forget' } },
  states: {
    idle: {
      on: {
        acquire: { target: 'preparing', actions: { type: 'choose', params: SELECT } },
        steal: { target: 'preparing', actions: { type: 'choose', params: RELEASE_OPPOSITE } },
        release: { target: 'preparing', actions: { type: 'choose', params: RELEASE } },
        transfer: { target: 'transferring', actions: 'beginAccess' },
      },
    },
    preparing: { always: [{ guard: 'isCleared', target: 'workingPort' }, 'clearingChannel'] },
    clearingChannel: { entry: 'clearChannel', on: { reply: 'workingPort' } },
    workingPort: {
      entry: 'issuePortFunction',
      on: {
        interrupt: [
          { guard: 'isReleasing', target: 'idle', actions: { type: 'report', params: 'released' } },
          { guard: 'hasFailed', target: 'examiningRefusal' },
          { target: 'idle', actions: { type: 'report', params: 'acquired' } },
        ],
      },
    },
    examiningRefusal: {
      entry: 'readStatus0',
      on: {
        reply: [
          { guard: 'isDriveReady', target: 'idle', actions: { type: 'report', params: 'busy' } },
          { target: 'idle', actions: { type: 'fail', params: 'drive not ready' } },
        ],
      },
    },
    transferring: {
      initial: 'planning',
      on: {
        interrupt: [
          {
            guard: 'hasFailed',
            target: 'idle',
            actions: [
              { type: 'choose', params: SELECT },
              { type: 'fail', params: 'drive error' },
            ],
          },
          { target: '.planning', actions: 'hear' },
        ],
      },
      states: {
        planning: {
          always: [
            {
              guard: 'isAccessComplete',
              target: '#dcu-5-driver.idle',
              actions: { type: 'report', params: 'transferred' },
            },
            { guard: not('isOnCylinder'), target: 'selectingCylinder' },
            { guard: not('isOnHead'), target: 'selectingHead' },
            'chaining',
          ],
        },
        selectingCylinder: { entry: 'selectCylinder' },
        selectingHead: { entry: 'selectHead' },
        chaining: {
          entry: 'startChain',
          on: {
            interrupt: [
              { guard: not('isDone'), actions: ['hear', 'continueChain'] },
              { guard: and([not('hasFailed'), 'isChained']), target: 'checkingEcho', actions: 'hear' },
              { guard: not('hasFailed'), target: 'planning', actions: ['hear', 'finishChain'] },
            ],
          },
        },
        checkingEcho: {
          entry: 'readStatus1',
          on: { reply: { target: 'planning', actions: 'finishChain' }, interrupt: {} },
        },
      },
    },
  },
});
