import { and, not, setup } from 'xstate';
import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { bytesOf, sectorOf } from '../../../shared/disk/sector.js';
import { withCheckBytes } from '../../../shared/ecc/index.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import { applyFlaws, hasBadId, takeFlaws } from '../../common/drive/conditions.js';
import { sendOn, type DualPort } from '../../common/drive/port.js';
import type { DataField, FromDrive, IdField, ReadWrite } from '../links/cable.js';
import { DATA_CODE } from './ecc.js';
import { FIELD, TRACK_ADDRESS } from '../links/table.js';
import { ID_SHARE, maxRecords, PAD_BYTES, recordStart } from './track-format.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import { isOnLine, linesAt, type Mechanism } from './mechanism.js';
import * as packs from './surface.js';

export interface Stop {
  readonly type: 'stop';
}

type Gate<T extends ReadWrite['type']> = Extract<ReadWrite, { type: T }>;

interface Input {
  readonly io: Io;
  readonly mechanism: Mechanism;
  readonly drive: DualPort<FromDrive>;
  readonly pack: packs.Pack;
}

interface Context extends Input {
  port: PortName;
  request: number;
  track: number;
  /** The record that the search will end at, or -1. */
  record: number;
  /** The command that opened the read or write gate. */
  gate: ReadWrite;
  /** When the search began, how long RPS had waited before that, and when the present phase ends. */
  startedNs: number;
  waitedNs: number;
  endsNs: number;
  /** How much track the field takes with its overhead, and whether index cuts it short. */
  lengthBytes: number;
  meetsIndex: boolean;
}

const NO_GATE: ReadWrite = { type: 'await-index' };

function passNs({ pack }: Context, fromNs: number, position: number): number {
  return nextPassNs(pack.spec.rpm, fromNs, position / pack.density.trackBytes);
}

function startOf({ pack, track }: Context, record: number): number {
  return recordStart(pack.density, packs.spacingBytes(pack, track), record);
}

function readableId({ pack, track, mechanism }: Context, record: number): IdField | undefined {
  const id = packs.idAt(pack, track, record);
  return id && !hasBadId(mechanism.conditions, packs.linearOf(pack, track, record)) ? id : undefined;
}

/** The first ID to come round, if it has another track's address; otherwise the one that is sought, or -1. */
function recordThatEnds(context: Context, { address, record }: Gate<'search'>): number {
  const { pack, track, io } = context;
  const { trackBytes, trackOverhead, recordOverhead } = pack.density;
  const count = packs.recordCount(pack, track);
  const position = angleAt(pack.spec.rpm, io.nowNs) * trackBytes - trackOverhead;
  const next = Math.min(Math.max(Math.ceil(position / (packs.spacingBytes(pack, track) + recordOverhead)), 0), count);
  for (let i = 0; i < count; i++) {
    const id = readableId(context, (next + i) % count);
    if (id === undefined) continue;
    if ((id[1] ^ address) & TRACK_ADDRESS) return (next + i) % count;
    break;
  }
  return readableId(context, record) ? record : -1;
}

function idBurstBits({ mechanism, pack, track, record }: Context): number {
  let longest = 0;
  for (const { sector, bits } of mechanism.idFlaws) {
    if (sector === packs.linearOf(pack, track, record)) longest = Math.max(longest, bits);
  }
  return longest;
}

function dataField({ pack, track, record, mechanism }: Context, words: number): DataField {
  const data = packs.dataAt(pack, track, record, words);
  const misframed = packs.wordsAt(pack, track, record) !== words;
  const flaws = takeFlaws(mechanism.conditions, packs.linearOf(pack, track, record));
  if (flaws.length === 0) return { type: 'data-field', data, check: null, misframed };
  const dataBytes = words * WORD_BYTES;
  const recorded = withCheckBytes(DATA_CODE, bytesOf(data, dataBytes));
  applyFlaws(recorded, flaws);
  const check = [...recorded.subarray(dataBytes)];
  return { type: 'data-field', data: sectorOf(recorded.subarray(0, dataBytes)), check, misframed };
}

function observe(context: Context, op: Operation, sector: number, lengthBytes: number): void {
  const { io, pack, port } = context;
  const elapsedNs = io.nowNs - context.startedNs + context.waitedNs;
  const lengthNs = Math.round((revolutionNs(pack.spec.rpm) * lengthBytes) / pack.density.trackBytes);
  const transferNs = Math.min(elapsedNs, lengthNs);
  io.request = context.request;
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
}

function observeField(context: Context, op: Operation): void {
  const { pack, track, record, lengthBytes } = context;
  observe(context, op, record < 0 ? -1 : packs.linearOf(pack, track, record), lengthBytes);
}

/** Read Only is the formatter's to report, and a write that is unsafe sets Device Check. Neither records anything. */
function canRecord({ mechanism }: Context): boolean {
  return mechanism.conditions.writeProtected === 0 && !mechanism.deviceCheck;
}

/**
 * A Trident's read/write channel: what passes under the selected head, and when. A field is recorded whole as its end
 * passes, so one that is interrupted keeps its old content. A drive that is stopped in mid-operation says nothing.
 */
export const driveReadWriteMachine = setup({
  types: {} as { context: Context; input: Input; events: ReadWrite | Stop },
  guards: {
    isOnLine: ({ context }) => isOnLine(context.mechanism),
    hasRecord: ({ context }) => context.record >= 0,
    isIdReadable: ({ context }) => readableId(context, context.record) !== undefined,
    meetsIndex: ({ context }) => context.meetsIndex,
    canRecord: ({ context }) => canRecord(context),
  },
  delays: { passed: ({ context }) => context.endsNs - context.io.nowNs },
  actions: {
    begin: ({ context, event }) => {
      const { mechanism, io } = context;
      const { heads } = mechanism.spec.geometry;
      context.port = context.drive.asking;
      context.request = io.request;
      context.startedNs = io.nowNs;
      context.waitedNs = event.type === 'search' ? event.waitedNs : 0;
      context.track = mechanism.head < heads ? mechanism.position.cylinder * heads + mechanism.head : packs.NO_TRACK;
      context.record = event.type === 'search' ? recordThatEnds(context, event) : -1;
    },
    // An ID can be read only from its address mark on.
    timeId: ({ context }) => {
      const start = startOf(context, context.record);
      const markNs = passNs(context, context.io.nowNs, start);
      context.endsNs = passNs(context, markNs, start + ID_SHARE * context.pack.density.recordOverhead);
    },
    timeIndex: ({ context }) => void (context.endsNs = passNs(context, context.io.nowNs, 0)),
    timeSecondIndex: ({ context }) => {
      const secondNs = passNs(context, passNs(context, context.startedNs, 0) + 1, 0);
      context.endsNs = passNs(context, Math.max(secondNs, context.io.nowNs), 0);
    },
    timeField: ({ context, event }) => {
      if (event.type !== 'read' && event.type !== 'write') return;
      const { density } = context.pack;
      if (event.type === 'write' && event.id) context.record = event.id[0] >> FIELD.RECORD_SHIFT;
      context.gate = event;
      context.lengthBytes = event.words * WORD_BYTES + density.recordOverhead;
      const end = startOf(context, context.record) + context.lengthBytes;
      context.meetsIndex = end > density.trackBytes;
      context.endsNs = passNs(context, context.io.nowNs, context.meetsIndex ? 0 : end - PAD_BYTES);
    },
    timeFormat: ({ context, event }) => {
      if (event.type !== 'format') return;
      context.gate = event;
      context.lengthBytes = context.pack.density.trackBytes;
      context.meetsIndex = event.records > maxRecords(context.pack.density, event.words * WORD_BYTES);
      context.endsNs = passNs(context, context.io.nowNs, 0);
    },
    checkWriteSafety: ({ context: { mechanism, track } }) => {
      if (mechanism.offset !== 'none' || track === packs.NO_TRACK) mechanism.deviceCheck = true;
    },
    sendId: ({ context }) => {
      const id = readableId(context, context.record) as IdField;
      sendOn(context.drive, context.port, { type: 'id', id, burstBits: idBurstBits(context) });
    },
    sendIndex: ({ context }) => sendOn(context.drive, context.port, { type: 'index' }),
    sendData: ({ context }) =>
      sendOn(context.drive, context.port, dataField(context, (context.gate as Gate<'read'>).words)),
    sendWritten: ({ context: { mechanism, drive, port } }) =>
      sendOn(drive, port, { type: 'written', lines: linesAt(mechanism, drive, port) }),
    record: ({ context }) => {
      const { pack, track, record, gate } = context;
      if (gate.type === 'format') packs.formatTrack(pack, track, gate.id, gate.words, gate.records);
      else packs.writeRecord(pack, track, record, gate as Gate<'write'>, context.meetsIndex);
      observeField(context, 'write');
    },
    observeRead: ({ context }) => observeField(context, 'read'),
    observeWait: ({ context }) => observe(context, 'read', -1, 0),
  },
}).createMachine({
  id: 'trident-drive-read-write',
  context: ({ input }) => ({
    ...input,
    port: 'a',
    request: 0,
    track: packs.NO_TRACK,
    record: -1,
    gate: NO_GATE,
    startedNs: 0,
    waitedNs: 0,
    endsNs: 0,
    lengthBytes: 0,
    meetsIndex: false,
  }),
  initial: 'idle',
  states: {
    idle: {
      on: {
        search: { guard: 'isOnLine', target: 'working.searching', actions: 'begin' },
        'await-index': { guard: 'isOnLine', target: 'working.awaitingIndex', actions: 'begin' },
      },
    },
    working: {
      initial: 'searching',
      on: {
        stop: { target: 'idle', actions: 'observeWait' },
        search: { target: '.searching', actions: ['observeWait', 'begin'] },
      },
      states: {
        searching: { always: [{ guard: 'hasRecord', target: 'awaitingId' }, { target: 'findingNothing' }] },
        awaitingId: {
          entry: 'timeId',
          after: {
            passed: [{ guard: 'isIdReadable', target: 'inGap', actions: 'sendId' }, { target: 'findingNothing' }],
          },
        },
        findingNothing: { entry: 'timeSecondIndex', after: { passed: { target: 'done', actions: 'sendIndex' } } },
        awaitingIndex: { entry: 'timeIndex', after: { passed: { target: 'inGap', actions: 'sendIndex' } } },
        inGap: {
          on: {
            read: 'reading',
            write: { target: 'recording', actions: 'timeField' },
            format: { target: 'recording', actions: 'timeFormat' },
          },
        },
        reading: {
          entry: 'timeField',
          after: {
            passed: [
              { guard: 'meetsIndex', target: 'done', actions: 'sendIndex' },
              {
                target: '#trident-drive-read-write.idle',
                actions: ['observeRead', 'sendData'],
              },
            ],
          },
        },
        recording: {
          entry: 'checkWriteSafety',
          after: {
            passed: [
              { guard: and([not('canRecord'), 'meetsIndex']), target: 'done', actions: 'sendIndex' },
              { guard: not('canRecord'), target: 'done', actions: 'sendWritten' },
              { guard: 'meetsIndex', target: '#trident-drive-read-write.idle', actions: ['record', 'sendIndex'] },
              { target: '#trident-drive-read-write.idle', actions: ['record', 'sendWritten'] },
            ],
          },
        },
        done: { always: { target: '#trident-drive-read-write.idle', actions: 'observeWait' } },
      },
    },
  },
});
