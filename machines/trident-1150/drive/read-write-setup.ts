import { setup } from 'xstate';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import { sendOn, type FromPort } from '../../common/drive/port.js';
import { observeCutFormat } from '../../common/drive/tearing.js';
import type { IdField, ReadWrite } from '../links/cable.js';
import { FIELD } from '../links/table.js';
import { isOnLine, linesAt } from './mechanism.js';
import {
  byteReached,
  canRecord,
  dataField,
  idBurstBits,
  observe,
  observeField,
  passNs,
  putOnTrack,
  readableId,
  recordThatEnds,
  startOf,
  type Context,
  type Gate,
  type Input,
  type Stop,
} from './read-write-state.js';
import { TO_THE_END } from './recording.js';
import * as surfaces from './surface.js';
import { ID_SHARE, maxRecords, PAD_BYTES } from './track-format.js';

/** The guards, delays and actions of the chart in `read-write.ts`. */
export const readWriteSetup = setup({
  types: {} as { context: Context; input: Input; events: FromPort<ReadWrite> | Stop },
  guards: {
    isOnLine: ({ context }) => isOnLine(context.mechanism),
    hasRecord: ({ context }) => context.record >= 0,
    isIdReadable: ({ context }) => readableId(context, context.record) !== undefined,
    meetsIndex: ({ context }) => context.meetsIndex,
    canRecord: ({ context }) => canRecord(context),
    hasAllPassed: ({ context }) => context.io.nowNs >= context.endsNs,
  },
  delays: { passed: ({ context }) => context.endsNs - context.io.nowNs },
  actions: {
    begin: ({ context, event }) => {
      const { mechanism, io } = context;
      const { heads } = mechanism.spec.geometry;
      if (event.type !== 'stop') context.port = event.port;
      context.request = io.request;
      context.startedNs = io.nowNs;
      context.waitedNs = event.type === 'search' ? event.waitedNs : 0;
      context.track = mechanism.head < heads ? mechanism.position.cylinder * heads + mechanism.head : surfaces.NO_TRACK;
      context.record = event.type === 'search' ? recordThatEnds(context, event) : -1;
    },
    // An ID can be read only from its address mark on.
    timeId: ({ context }) => {
      const start = startOf(context, context.record);
      const markNs = passNs(context, context.io.nowNs, start);
      context.endsNs = passNs(context, markNs, start + ID_SHARE * context.surface.density.recordOverhead);
    },
    timeIndex: ({ context }) => void (context.endsNs = passNs(context, context.io.nowNs, 0)),
    timeSecondIndex: ({ context }) => {
      const secondNs = passNs(context, passNs(context, context.startedNs, 0) + 1, 0);
      context.endsNs = passNs(context, Math.max(secondNs, context.io.nowNs), 0);
    },
    timeField: ({ context, event }) => {
      if (event.type !== 'read' && event.type !== 'write') return;
      const { density } = context.surface;
      if (event.type === 'write' && event.id) context.record = event.id[0] >> FIELD.RECORD_SHIFT;
      context.gate = event;
      context.lengthBytes = event.words * WORD_BYTES + density.recordOverhead;
      const end = startOf(context, context.record) + context.lengthBytes;
      context.meetsIndex = end > density.trackBytes;
      context.endByte = context.meetsIndex ? density.trackBytes : end - PAD_BYTES;
      context.endsNs = passNs(context, context.io.nowNs, context.meetsIndex ? 0 : context.endByte);
    },
    timeFormat: ({ context, event }) => {
      if (event.type !== 'format') return;
      context.gate = event;
      context.lengthBytes = context.endByte = context.surface.density.trackBytes;
      context.meetsIndex = event.records > maxRecords(context.surface.density, event.words * WORD_BYTES);
      context.endsNs = passNs(context, context.io.nowNs, 0);
    },
    checkWriteSafety: ({ context: { mechanism, track } }) => {
      if (mechanism.offset !== 'none' || track === surfaces.NO_TRACK) mechanism.deviceCheck = true;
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
      putOnTrack(context, context.meetsIndex ? context.endByte : TO_THE_END);
      observeField(context, 'write');
    },
    recordPart: ({ context }) => {
      const { gate, io, port } = context;
      putOnTrack(context, byteReached(context));
      if (gate.type !== 'write' || gate.id !== null) observeCutFormat(io, port);
    },
    observeRead: ({ context }) => observeField(context, 'read'),
    observeWait: ({ context }) => observe(context, 'read', -1, 0),
  },
});
