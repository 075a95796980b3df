import { and, not, setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { bytesOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { checkword, STAND_IN_CRC_16 } from '../../../shared/ecc/index.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { MS, US } from '../../../shared/sim/time.js';
import type { DriveSpec } from '../../common/spec.js';
import { restoreNs, type FromUnit, type ToUnit } from '../links/cable.js';
import { BLOCK_BYTES, ERROR, MAX_GEOMETRY } from '../codes.js';
import { alternateFor } from '../drive/control-data.js';
import { controlAddress, UNKNOWN_CYLINDER, type PhysicalAddress, type Registers, type Unit } from './registers.js';

/** Assumed: how long a unit has to acknowledge selection, and to answer after its slowest operation should be over. */
const SELECT_NS = 1 * US;
const GRACE_NS = 1 * MS;

/** `sense` only samples the status lines. `data` matters to a write alone. */
export interface AccessRequest {
  readonly type: 'access';
  readonly op: 'sense' | 'restore' | 'read' | 'write' | 'format';
  readonly address: PhysicalAddress;
  readonly data: SectorValue;
}

/** `data` is what a read brought, even with a CRC error. */
export interface AccessReport {
  readonly type: 'access-done' | 'access-failed';
  readonly error: number;
  readonly data: SectorValue;
}

interface Input {
  readonly io: Io;
  readonly registers: Registers;
  readonly cables: readonly Port<ToUnit>[];
  /** By unit. They set the timeouts, and nothing else: the geometry comes from the disk. */
  readonly drives: readonly (DriveSpec | undefined)[];
  readonly firmware: Mailbox<AccessReport>;
}

interface Context extends Input {
  op: AccessRequest['op'];
  address: PhysicalAddress;
  data: SectorValue;
  retriesLeft: number;
  /** The address is an alternate's, and is not looked up again. */
  substituted: boolean;
}

function unitOf({ registers, address }: Context): Unit {
  return registers.units[address.unit];
}

function driveOf({ drives, address }: Context): DriveSpec {
  return drives[address.unit] as DriveSpec;
}

function send({ cables, address }: Context, message: ToUnit): void {
  cables[address.unit].send(message);
}

function failWith(error: number): { target: string; actions: { type: 'fail'; params: number } } {
  return { target: '#rd51d-disk-access.idle', actions: { type: 'fail', params: error } };
}

const SUCCEED = { target: '#rd51d-disk-access.idle', actions: 'succeed' } as const;

/** One access to a disk: selection, the seek, the transfer, bad-block mapping and error retries (page 2). */
export const diskAccessMachine = setup({
  types: {} as { context: Context; input: Input; events: AccessRequest | FromUnit },
  guards: {
    isSense: ({ context }) => context.op === 'sense',
    isRestore: ({ context }) => context.op === 'restore',
    isCylinderTooHigh: ({ context }) =>
      context.address.cylinder >= (unitOf(context).control?.geometry ?? MAX_GEOMETRY).cylinders,
    isHeadTooHigh: ({ context }) => context.address.head >= (unitOf(context).control?.geometry ?? MAX_GEOMETRY).heads,
    isReady: ({ event }) => event.type === 'status' && event.ready,
    isPositionKnown: ({ context }) => unitOf(context).cylinder !== UNKNOWN_CYLINDER,
    isOnCylinder: ({ context }) => unitOf(context).cylinder === context.address.cylinder,
    isCrcGood: ({ event }) =>
      event.type === 'read-data' &&
      (event.crc === null || checkword(STAND_IN_CRC_16, bytesOf(event.data, BLOCK_BYTES)) === BigInt(event.crc)),
    isInBadBlockMap: ({ context }) =>
      !context.substituted && alternateFor(unitOf(context).control, context.address) !== undefined,
    mayRetry: ({ context }) => context.retriesLeft > 0,
  },
  delays: {
    selectTimeout: SELECT_NS,
    restoreTimeout: ({ context }) => restoreNs(driveOf(context).geometry.cylinders - 1) + GRACE_NS,
    seekTimeout: ({ context }) => driveOf(context).seek.maxNs + GRACE_NS,
    twoRevolutions: ({ context }) => Math.ceil(2 * revolutionNs(driveOf(context).rpm)) + GRACE_NS,
  },
  actions: {
    begin: ({ context, event }) => {
      if (event.type !== 'access') return;
      const { registers } = context;
      context.op = event.op;
      context.address = registers.lastAddressed = event.address;
      context.data = event.data;
      context.retriesLeft = registers.retryCount;
      context.substituted = false;
      if (event.op !== 'sense') registers.writeFault = false;
    },
    select: ({ context }) => {
      context.registers.lines = null;
      send(context, { type: 'select' });
    },
    latchLines: ({ context, event }) => {
      if (event.type === 'status') context.registers.lines = event;
    },
    forgetPosition: ({ context }) => void (unitOf(context).cylinder = UNKNOWN_CYLINDER),
    restore: ({ context }) => send(context, { type: 'restore' }),
    noteCylinder0: ({ context }) => void (unitOf(context).cylinder = 0),
    seek: ({ context }) => send(context, { type: 'seek', cylinder: context.address.cylinder }),
    noteCylinder: ({ context }) => void (unitOf(context).cylinder = context.address.cylinder),
    startTransfer: ({ context }) => {
      const { op, data, registers } = context;
      const { head, sector } = context.address;
      if (op === 'format') send(context, { type: 'format', head, sequence: registers.sequence as number[] });
      else send(context, op === 'write' ? { type: 'write', head, sector, data } : { type: 'read', head, sector });
    },
    takeData: ({ context, event }) => {
      if (event.type === 'read-data') context.data = event.data;
    },
    substituteAlternate: ({ context }) => {
      const { unit } = context.address;
      const { cylinder, head, sector } = alternateFor(unitOf(context).control, context.address) ?? context.address;
      context.address = context.registers.lastAddressed = { unit, cylinder, head, sector };
      context.substituted = true;
    },
    countRetry: ({ context }) => void context.retriesLeft--,
    succeed: ({ context: { firmware, data } }) => firmware.post({ type: 'access-done', error: ERROR.NONE, data }),
    fail: ({ context: { firmware, data, registers } }, error: number) => {
      if (error === ERROR.WRITE_FAULT) registers.writeFault = true;
      firmware.post({ type: 'access-failed', error, data });
    },
  },
}).createMachine({
  id: 'rd51d-disk-access',
  context: ({ input }) => ({
    ...input,
    op: 'sense',
    address: controlAddress(0, 0),
    data: ZERO_SECTOR,
    retriesLeft: 0,
    substituted: false,
  }),
  initial: 'idle',
  on: { 'not-ready': failWith(ERROR.UNIT) },
  states: {
    idle: { on: { access: { target: 'checkingAddress', actions: 'begin' } } },
    checkingAddress: {
      always: [
        { guard: 'isSense', target: 'selecting' },
        { guard: 'isCylinderTooHigh', ...failWith(ERROR.CYLINDER) },
        { guard: 'isHeadTooHigh', ...failWith(ERROR.HEAD) },
        'selecting',
      ],
    },
    selecting: {
      entry: 'select',
      on: {
        status: [
          { guard: 'isSense', target: 'idle', actions: ['latchLines', 'succeed'] },
          { guard: not('isReady'), ...failWith(ERROR.UNIT) },
          { guard: and([not('isRestore'), 'isPositionKnown']), target: 'positioning' },
          'restoring',
        ],
      },
      after: { selectTimeout: [{ guard: 'isSense', ...SUCCEED }, failWith(ERROR.UNIT)] },
    },
    restoring: {
      entry: ['forgetPosition', 'restore'],
      on: {
        'seek-complete': [
          { guard: 'isRestore', target: 'idle', actions: ['noteCylinder0', 'succeed'] },
          { target: 'positioning', actions: 'noteCylinder0' },
        ],
        'seek-incomplete': [{ guard: 'isRestore', ...failWith(ERROR.NO_CYLINDER_0) }, failWith(ERROR.SEEK_INCOMPLETE)],
      },
      after: { restoreTimeout: failWith(ERROR.UNIT) },
    },
    positioning: { always: [{ guard: 'isOnCylinder', target: 'transferring' }, 'seeking'] },
    seeking: {
      entry: ['forgetPosition', 'seek'],
      on: {
        'seek-complete': { target: 'transferring', actions: 'noteCylinder' },
        'seek-incomplete': failWith(ERROR.SEEK_INCOMPLETE),
      },
      after: { seekTimeout: failWith(ERROR.UNIT) },
    },
    transferring: {
      entry: 'startTransfer',
      on: {
        written: SUCCEED,
        'write-fault': failWith(ERROR.WRITE_FAULT),
        'read-data': [
          { guard: 'isCrcGood', target: 'idle', actions: ['takeData', 'succeed'] },
          { target: 'category1Error', actions: 'takeData' },
        ],
        'no-header': [
          { guard: 'isInBadBlockMap', target: 'checkingAddress', actions: 'substituteAlternate' },
          'category2Error',
        ],
      },
      after: { twoRevolutions: failWith(ERROR.UNIT) },
    },
    category1Error: {
      always: [{ guard: 'mayRetry', target: 'transferring', actions: 'countRetry' }, failWith(ERROR.DATA_CRC)],
    },
    category2Error: {
      always: [{ guard: 'mayRetry', target: 'restoring', actions: 'countRetry' }, failWith(ERROR.ID_NOT_FOUND)],
    },
  },
});
