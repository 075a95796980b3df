import { and, not, setup } from 'xstate';
import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';
import { US } from '../../../shared/sim/time.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsChanged } from '../../common/drive/conditions.js';
import { restoreNs, type FromUnit, type Outcome, type ToUnit, type TrackOperation } from '../links/cable.js';
import { TRACK_SECTORS } from '../codes.js';
import { findHeader, formatTrack, NO_SLOT, readSector, type Surface } from './surface.js';

/** Assumed. */
const INDEX_PULSE_NS = 200 * US;

export type UnitEvent = ToUnit | ArmReport | ConditionsChanged;

interface Input {
  readonly io: Io;
  readonly cable: Port<FromUnit>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
  readonly surface: Surface;
}

interface Context extends Input {
  operation: TrackOperation;
  track: number;
  slot: number;
  /** When the operation was asked for, and when its stretch of track begins and ends. */
  askedNs: number;
  beginsNs: number;
  endsNs: number;
  /** What has gone wrong at any moment since the operation was asked for. */
  lostReady: boolean;
  wasProtected: boolean;
}

function send({ surface, cable }: Context, message: FromUnit): void {
  if (surface.conditions.cut.a === 0) cable.send(message);
}

function hasHead({ surface, operation }: Context): boolean {
  return operation.head < surface.spec.geometry.heads;
}

function blockOf({ track, operation }: Context): number {
  return operation.type === 'format' ? -1 : track * TRACK_SECTORS + operation.sector;
}

function observePass({ io, askedNs, beginsNs, endsNs }: Context, op: Operation, sector: number): void {
  io.observe({
    type: 'transfer',
    port: 'a',
    op,
    sector,
    rotationNs: beginsNs - askedNs,
    transferNs: endsNs - beginsNs,
  });
}

/**
 * A Winchester unit, with the part of the controller's data separator that finds a header. Step pulses, gaps and the
 * header's own CRC are not modelled. An operation that a fault disturbs runs its time out and records nothing.
 */
export const unitMachine = setup({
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
    passIdly: ({ context }) => observePass(context, 'read', -1),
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
}).createMachine({
  id: 'rd51d-unit',
  context: ({ input }) => ({
    ...input,
    operation: { type: 'read', head: 0, sector: 0 },
    track: 0,
    slot: NO_SLOT,
    askedNs: 0,
    beginsNs: 0,
    endsNs: 0,
    lostReady: false,
    wasProtected: false,
  }),
  initial: 'onCylinder',
  states: {
    onCylinder: {
      on: {
        select: { actions: 'showStatus' },
        'conditions-changed': {},
        restore: { guard: 'isReady', target: 'busy.stepping', actions: 'stepToCylinder0' },
        seek: [
          { guard: and(['isReady', 'hasCylinder']), target: 'busy.stepping', actions: 'step' },
          { guard: 'isReady', actions: { type: 'answer', params: 'seek-incomplete' } },
        ],
        read: { guard: 'isReady', target: 'busy.passingSector', actions: 'selectHead' },
        write: { guard: 'isReady', target: 'busy.passingSector', actions: 'selectHead' },
        format: { guard: 'isReady', target: 'busy.formatting', actions: 'selectHead' },
        '*': { actions: { type: 'answer', params: 'not-ready' } },
      },
    },
    busy: {
      entry: ['begin', 'noteConditions'],
      initial: 'stepping',
      on: { 'conditions-changed': { actions: 'noteConditions' } },
      states: {
        stepping: {
          on: {
            'on-cylinder': [
              {
                guard: 'lostReady',
                target: '#rd51d-unit.onCylinder',
                actions: { type: 'answer', params: 'not-ready' },
              },
              { target: '#rd51d-unit.onCylinder', actions: { type: 'answer', params: 'seek-complete' } },
            ],
            'seek-failed': { target: '#rd51d-unit.onCylinder', actions: { type: 'answer', params: 'seek-incomplete' } },
          },
        },
        passingSector: {
          entry: 'findSector',
          after: {
            passTime: [
              { guard: 'lostReady', target: 'failed', actions: { type: 'answer', params: 'not-ready' } },
              { guard: not('hasHeader'), target: 'failed', actions: { type: 'answer', params: 'no-header' } },
              { guard: 'isRead', target: '#rd51d-unit.onCylinder', actions: 'readSector' },
              { guard: 'wasProtected', target: 'failed', actions: { type: 'answer', params: 'write-fault' } },
              { target: '#rd51d-unit.onCylinder', actions: 'record' },
            ],
          },
        },
        formatting: {
          entry: 'findIndex',
          after: {
            passTime: [
              { guard: 'lostReady', target: 'failed', actions: { type: 'answer', params: 'not-ready' } },
              { guard: and(['hasHead', not('wasProtected')]), target: '#rd51d-unit.onCylinder', actions: 'record' },
              { target: 'failed', actions: { type: 'answer', params: 'write-fault' } },
            ],
          },
        },
        failed: { always: { target: '#rd51d-unit.onCylinder', actions: 'passIdly' } },
      },
    },
  },
});
