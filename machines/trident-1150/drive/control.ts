import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { SECOND } from '../../../shared/sim/time.js';
import type { ArmCommand, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsEvent } from '../../common/drive/conditions.js';
import { sendOn, type DualPort, type FromPort, type Refused } from '../../common/drive/port.js';
import type { Control, FromDrive, ToDrive } from '../links/cable.js';
import { isHome, isOnLine, linesAt, type IdFlawOptions, type Mechanism } from './mechanism.js';
import type { Stop } from './read-write-state.js';

/** From power sequence to heads loaded (3.4.4.5). */
export const POWER_UP_NS = 25 * SECOND;
/** The head register stops one past the highest head that can be addressed. */
const LAST_HEAD_COUNT = 32;
const ASKS_STATUS = new Set<string>(['select', 'release', 'end-operation']);
const SEQUENCES = new Set<string>(['power-up', 'power-down']);

export type ControlEvent = FromPort<Control> | Refused<ToDrive> | ArmReport | ConditionsEvent;

interface Input {
  readonly io: Io;
  readonly mechanism: Mechanism;
  readonly drive: DualPort<FromDrive>;
  readonly arm: Mailbox<ArmCommand>;
  readonly readWrite: Mailbox<Stop>;
}

interface Context extends Input {
  /** The port that started the motion, and so gets its attention. */
  seekingPort: PortName;
  /** Attention is a level, so a port whose cable was cut sees it once the cable is mended. */
  readonly attentionPending: Record<PortName, boolean>;
}

function senderOf(event: ControlEvent): PortName {
  return (event as FromPort<Control>).port;
}

function slotOf({ mechanism }: Context, port: PortName): number {
  return mechanism.spec.cables.find((cable) => cable.port === port)?.slot ?? 0;
}

function raiseAttention(context: Context, port: PortName): void {
  const { mechanism, drive } = context;
  context.attentionPending[port] = mechanism.conditions.cut[port] > 0;
  sendOn(drive, port, { type: 'attention', slot: slotOf(context, port), lines: linesAt(mechanism, drive, port) });
}

/**
 * A Trident's control logic: status lines, head register, positioning and the spindle. An offset takes no time and
 * changes nothing that is read; the pack cannot be changed.
 */
export const driveControlMachine = setup({
  types: {} as { context: Context; input: Input; events: ControlEvent },
  guards: {
    isOnLine: ({ context }) => isOnLine(context.mechanism),
    isLegalCylinder: ({ context, event }) =>
      event.type === 'seek' && event.cylinder < context.mechanism.spec.geometry.cylinders,
    asksStatus: ({ event }) => event.type === 'refused' && ASKS_STATUS.has(event.command.type),
    isSequence: ({ event }) => event.type === 'refused' && SEQUENCES.has(event.command.type),
  },
  delays: { powerUpTime: POWER_UP_NS },
  actions: {
    showStatus: ({ context: { mechanism, drive }, event }) =>
      sendOn(drive, senderOf(event), { type: 'drive-status', lines: linesAt(mechanism, drive, senderOf(event)) }),
    answer: ({ context, event }, type: 'sector-pulse' | 'reserved') => sendOn(context.drive, senderOf(event), { type }),
    showRezeroing: ({ context }) => {
      const { drive, seekingPort, mechanism } = context;
      sendOn(drive, seekingPort, { type: 'rezeroing', slot: slotOf(context, seekingPort), wasHome: isHome(mechanism) });
    },
    selectHead: ({ context: { mechanism }, event }) => {
      if (event.type !== 'select-head') return;
      mechanism.head = event.head;
      mechanism.offset = event.offset;
    },
    advanceHead: ({ context: { mechanism } }) => void (mechanism.head = Math.min(mechanism.head + 1, LAST_HEAD_COUNT)),
    clearHead: ({ context }) => void (context.mechanism.head = 0),
    clearDeviceCheck: ({ context }) => void (context.mechanism.deviceCheck = false),
    noteSeekingPort: ({ context, event }) => void (context.seekingPort = senderOf(event)),
    seek: ({ context, event }) => {
      context.mechanism.offset = 'none';
      if (event.type === 'seek') context.arm.post({ type: 'seek', cylinder: event.cylinder });
    },
    refuseCylinder: ({ context }) => void (context.mechanism.illegalCylinder = true),
    clearRegisters: ({ context: { mechanism } }) => {
      mechanism.head = 0;
      mechanism.offset = 'none';
      mechanism.illegalCylinder = mechanism.deviceCheck = false;
    },
    recalibrate: ({ context }) => context.arm.post({ type: 'recalibrate' }),
    raiseAttention: ({ context }) => raiseAttention(context, context.seekingPort),
    setSpinning: ({ context }, spinning: boolean) => void (context.mechanism.spinning = spinning),
    stopTransfer: ({ context }) => context.readWrite.post({ type: 'stop' }),
    followIdFlaws: ({ context: { mechanism }, event }) => {
      if (event.type !== 'conditions-changed' || event.cause.fault.type !== 'id-flaw') return;
      const { type, id, fault } = event.cause;
      if (type === 'fault-began') mechanism.idFlaws.push({ id, ...(fault.options as IdFlawOptions) });
      else mechanism.idFlaws = mechanism.idFlaws.filter((flaw) => flaw.id !== id);
    },
    followConditions: ({ context }) => {
      const { mechanism, drive, attentionPending, readWrite } = context;
      const isOwnerCut = drive.owner !== null && mechanism.conditions.cut[drive.owner] > 0;
      if (isOwnerCut || !isOnLine(mechanism)) readWrite.post({ type: 'stop' });
      if (attentionPending.a) raiseAttention(context, 'a');
      if (attentionPending.b) raiseAttention(context, 'b');
    },
  },
}).createMachine({
  id: 'trident-drive-control',
  context: ({ input }) => ({ ...input, seekingPort: 'a', attentionPending: { a: false, b: false } }),
  initial: 'headsLoaded',
  on: {
    select: { actions: 'showStatus' },
    sense: { actions: 'showStatus' },
    release: { actions: 'showStatus' },
    refused: [
      { guard: 'asksStatus', actions: 'showStatus' },
      { guard: 'isSequence', actions: { type: 'answer', params: 'reserved' } },
    ],
    'power-lost': { target: '.restarting', actions: ['clearRegisters', { type: 'setSpinning', params: true }] },
    'end-operation': { actions: ['stopTransfer', 'showStatus'] },
    'conditions-changed': { actions: ['followIdFlaws', 'followConditions'] },
  },
  states: {
    headsLoaded: {
      on: {
        seek: [
          { guard: 'isLegalCylinder', actions: ['noteSeekingPort', 'seek'] },
          { actions: ['noteSeekingPort', 'refuseCylinder', 'raiseAttention'] },
        ],
        rezero: { actions: ['noteSeekingPort', 'clearRegisters', 'recalibrate'] },
        reset: { guard: 'isOnLine', actions: ['noteSeekingPort', 'showRezeroing', 'clearRegisters', 'recalibrate'] },
        'on-cylinder': { actions: 'raiseAttention' },
        'seek-failed': { actions: 'raiseAttention' },
        'select-head': { actions: 'selectHead' },
        'advance-head': { actions: ['advanceHead', 'showStatus'] },
        'clear-head': { actions: 'clearHead' },
        'clear-device-check': { actions: 'clearDeviceCheck' },
        'sense-sector': { guard: 'isOnLine', actions: { type: 'answer', params: 'sector-pulse' } },
        'power-down': {
          target: 'stopped',
          actions: [{ type: 'setSpinning', params: false }, 'stopTransfer', 'clearRegisters', 'recalibrate'],
        },
      },
    },
    // Until power is back and the spindle up to speed, the drive's conditions keep it off line.
    restarting: {
      on: {
        'conditions-changed': {
          guard: 'isOnLine',
          target: 'headsLoaded',
          actions: ['followIdFlaws', 'followConditions', 'raiseAttention'],
        },
        'power-down': { target: 'stopped', actions: { type: 'setSpinning', params: false } },
      },
    },
    stopped: { on: { 'power-up': { target: 'comingUpToSpeed', actions: 'noteSeekingPort' } } },
    comingUpToSpeed: {
      on: { 'power-down': 'stopped' },
      after: {
        powerUpTime: { target: 'headsLoaded', actions: [{ type: 'setSpinning', params: true }, 'raiseAttention'] },
      },
    },
  },
});
