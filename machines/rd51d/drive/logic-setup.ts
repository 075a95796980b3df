import { setup } from 'xstate';
import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { cylinderAt } from '../../common/drive/arm.js';
import { TRACK_SECTORS } from '../codes.js';
import { restoreNs, type Outcome, type TrackOperation } from '../links/cable.js';
import {
  blockOf,
  hasHead,
  INDEX_PULSE_NS,
  isDisturbed,
  isOnRightCylinder,
  isRecording,
  observePass,
  record,
  recordPart,
  send,
  type Context,
  type Input,
  type UnitEvent,
} from './logic-state.js';
import { findHeader, NO_SLOT, readSector } from './surface.js';

/** The guards, delays and actions of the chart in `logic.ts`. */
export const unitSetup = setup({
  types: {} as { context: Context; input: Input; events: UnitEvent },
  guards: {
    isReady: ({ context }) => context.surface.conditions.notReady === 0,
    hasCylinder: ({ context, event }) =>
      event.type === 'seek' && event.cylinder < context.surface.spec.geometry.cylinders,
    hasHead: ({ context }) => hasHead(context),
    hasHeader: ({ context }) => context.slot !== NO_SLOT,
    isRead: ({ context }) => context.operation.type === 'read',
    isRecording: ({ context }) => isRecording(context),
    isRecordingDisturbed: ({ context }) => isRecording(context) && isDisturbed(context),
    lostReady: ({ context }) => context.lostReady,
    wasProtected: ({ context }) => context.wasProtected,
  },
  delays: {
    passTime: ({ context }) => context.endsNs - context.io.nowNs,
  },
  actions: {
    showStatus: ({ context }) => {
      const { surface, position, io } = context;
      const { rpm, phase } = surface.spec;
      const ready = surface.conditions.notReady === 0;
      send(context, {
        type: 'status',
        ready,
        seekComplete: ready && !position.seekError && !position.moving,
        cylinder0: position.cylinder === 0 && !position.seekError && !position.moving,
        index: ready && angleAt(rpm, io.nowNs, phase) * revolutionNs(rpm) < INDEX_PULSE_NS,
        ...(context.isSpinningUp && { spinningUp: true }),
      });
    },
    answer: ({ context }, type: Outcome) => send(context, { type }),
    begin: ({ context }) => {
      context.askedNs = context.io.nowNs;
      context.request = context.io.request;
      context.lostReady = context.wasProtected = false;
    },
    noteConditions: ({ context }) => {
      if (isDisturbed(context)) context.lostReady = true;
      if (context.surface.conditions.writeProtected > 0) context.wasProtected = true;
    },
    setSpinningUp: ({ context }, isSpinningUp: boolean) => void (context.isSpinningUp = isSpinningUp),
    recordPart: ({ context }) => recordPart(context),
    step: ({ context, event }) => {
      if (event.type === 'seek') context.arm.post(event);
    },
    stepToCylinder0: ({ context: { arm, position, io } }) =>
      arm.post({ type: 'recalibrate', durationNs: restoreNs(cylinderAt(position, io.nowNs)), canFail: true }),
    selectHead: ({ context, event }) => {
      context.operation = event as TrackOperation;
      context.track = context.position.cylinder * context.surface.spec.geometry.heads + context.operation.head;
    },
    // A search for a header that is not there lasts one revolution.
    findSector: ({ context }) => {
      const { operation, surface, askedNs } = context;
      const { rpm, phase } = surface.spec;
      const canSearch = operation.type !== 'format' && hasHead(context) && isOnRightCylinder(context);
      const slot = (context.slot = canSearch ? findHeader(surface, context.track, operation.sector) : NO_SLOT);
      if (slot === NO_SLOT) context.beginsNs = context.endsNs = askedNs + Math.round(revolutionNs(rpm));
      else {
        context.beginsNs = nextPassNs(rpm, askedNs, slot / TRACK_SECTORS, phase);
        context.endsNs = nextPassNs(rpm, context.beginsNs, (slot + 1) / TRACK_SECTORS, phase);
      }
    },
    findIndex: ({ context }) => {
      const { rpm, phase } = context.surface.spec;
      context.beginsNs = nextPassNs(rpm, context.askedNs, 0, phase);
      context.endsNs = nextPassNs(rpm, context.beginsNs + 1, 0, phase);
    },
    observeWait: ({ context }) => observePass(context, 'read', -1),
    readSector: ({ context }) => {
      observePass(context, 'read', blockOf(context));
      send(context, readSector(context.surface, blockOf(context), context.track * TRACK_SECTORS + context.slot));
    },
    record: ({ context }) => {
      record(context);
      observePass(context, 'write', blockOf(context));
      send(context, { type: 'written' });
    },
  },
});
