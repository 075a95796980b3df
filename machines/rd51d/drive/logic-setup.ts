import { setup } from 'xstate';
import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { TRACK_SECTORS } from '../codes.js';
import { restoreNs, type Outcome, type TrackOperation } from '../links/cable.js';
import {
  blockOf,
  hasHead,
  INDEX_PULSE_NS,
  observePass,
  send,
  type Context,
  type Input,
  type UnitEvent,
} from './logic-state.js';
import { findHeader, formatTrack, NO_SLOT, readSector } from './surface.js';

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
    lostReady: ({ context }) => context.lostReady,
    wasProtected: ({ context }) => context.wasProtected,
  },
  delays: {
    passTime: ({ context }) => context.endsNs - context.io.nowNs,
  },
  actions: {
    showStatus: ({ context }) => {
      const { surface, position, io } = context;
      const { rpm } = surface.spec;
      const ready = surface.conditions.notReady === 0;
      send(context, {
        type: 'status',
        ready,
        seekComplete: ready && !position.seekError,
        cylinder0: position.cylinder === 0 && !position.seekError,
        index: ready && angleAt(rpm, io.nowNs) * revolutionNs(rpm) < INDEX_PULSE_NS,
      });
    },
    answer: ({ context }, type: Outcome) => send(context, { type }),
    begin: ({ context }) => {
      context.askedNs = context.io.nowNs;
      context.lostReady = context.wasProtected = false;
    },
    noteConditions: ({ context }) => {
      const { notReady, cut, writeProtected } = context.surface.conditions;
      if (notReady > 0 || cut.a > 0) context.lostReady = true;
      if (writeProtected > 0) context.wasProtected = true;
    },
    step: ({ context, event }) => {
      if (event.type === 'seek') context.arm.post(event);
    },
    stepToCylinder0: ({ context: { arm, position } }) =>
      arm.post({ type: 'recalibrate', durationNs: restoreNs(position.cylinder), canFail: true }),
    selectHead: ({ context, event }) => {
      context.operation = event as TrackOperation;
      context.track = context.position.cylinder * context.surface.spec.geometry.heads + context.operation.head;
    },
    // A search for a header that is not there lasts one revolution.
    findSector: ({ context }) => {
      const { operation, surface, askedNs } = context;
      const { rpm } = surface.spec;
      const canSearch = operation.type !== 'format' && hasHead(context);
      const slot = (context.slot = canSearch ? findHeader(surface, context.track, operation.sector) : NO_SLOT);
      if (slot === NO_SLOT) context.beginsNs = context.endsNs = askedNs + Math.round(revolutionNs(rpm));
      else {
        context.beginsNs = nextPassNs(rpm, askedNs, slot / TRACK_SECTORS);
        context.endsNs = nextPassNs(rpm, context.beginsNs, (slot + 1) / TRACK_SECTORS);
      }
    },
    findIndex: ({ context }) => {
      const { rpm } = context.surface.spec;
      context.beginsNs = nextPassNs(rpm, context.askedNs, 0);
      context.endsNs = nextPassNs(rpm, context.beginsNs + 1, 0);
    },
    observeWait: ({ context }) => observePass(context, 'read', -1),
    readSector: ({ context }) => {
      observePass(context, 'read', blockOf(context));
      send(context, readSector(context.surface, blockOf(context), context.track * TRACK_SECTORS + context.slot));
    },
    record: ({ context }) => {
      const { operation, surface } = context;
      if (operation.type === 'write') surface.media.write(blockOf(context), operation.data);
      if (operation.type === 'format') formatTrack(surface, context.track, operation.sequence);
      observePass(context, 'write', blockOf(context));
      send(context, { type: 'written' });
    },
  },
});
