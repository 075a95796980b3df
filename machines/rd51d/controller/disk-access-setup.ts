import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { bytesOf } from '../../../shared/disk/sector.js';
import { checkword, STAND_IN_CRC_16 } from '../../../shared/ecc/index.js';
import type { PowerEvent } from '../../common/controller-power.js';
import { BLOCK_BYTES, ERROR, MAX_GEOMETRY } from '../codes.js';
import { alternateFor } from '../drive/control-data.js';
import { restoreNs, type FromUnit } from '../links/cable.js';
import {
  driveOf,
  MARGIN_NS,
  SELECT_NS,
  send,
  unitOf,
  type AccessRequest,
  type Context,
  type Input,
} from './disk-access-state.js';
import { UNKNOWN_CYLINDER } from './registers.js';

/** The guards, delays and actions of the chart in `disk-access.ts`. */
export const diskAccessSetup = setup({
  types: {} as { context: Context; input: Input; events: AccessRequest | FromUnit | PowerEvent },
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
    restoreTimeout: ({ context }) => restoreNs(driveOf(context).geometry.cylinders - 1) + MARGIN_NS,
    seekTimeout: ({ context }) => driveOf(context).seek.maxNs + MARGIN_NS,
    twoRevolutions: ({ context }) => Math.ceil(2 * revolutionNs(driveOf(context).rpm)) + MARGIN_NS,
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
    deselect: ({ context }) => send(context, { type: 'deselect' }),
    forgetPosition: ({ context }) => void (unitOf(context).cylinder = UNKNOWN_CYLINDER),
    restore: ({ context }) => send(context, { type: 'restore' }),
    noteCylinder0: ({ context }) => void (unitOf(context).cylinder = 0),
    seek: ({ context }) => send(context, { type: 'seek', cylinder: context.address.cylinder }),
    noteCylinder: ({ context }) => void (unitOf(context).cylinder = context.address.cylinder),
    startTransfer: ({ context }) => {
      const { op, data, registers } = context;
      const { cylinder, head, sector } = context.address;
      if (op === 'format') send(context, { type: 'format', cylinder, head, sequence: registers.sequence as number[] });
      else
        send(
          context,
          op === 'write' ? { type: 'write', cylinder, head, sector, data } : { type: 'read', cylinder, head, sector },
        );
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
});
