import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { FlawOptions } from '../faults.js';
import type { DriveSpec, FaultEvent } from '../spec.js';
import { unexpected } from '../unexpected.js';

/** What is wrong with a drive at present. Faults may overlap, so the switches are counts. */
export interface Conditions {
  /** A drive is also not ready while it has no power, and until it has spun up again. */
  notReady: number;
  unpowered: number;
  writeProtected: number;
  readonly cut: Record<PortName, number>;
  seekErrors: { readonly id: number; left: number }[];
  flaws: Flaw[];
  badIds: { readonly id: number; readonly spot: number }[];
}

export interface Flaw {
  readonly id: number;
  /** The physical place, numbered as the family chooses. */
  readonly spot: number;
  readonly offset: number;
  readonly xor: readonly number[];
  readsLeft: number;
}

export function soundConditions({ disabledPorts }: DriveSpec): Conditions {
  const cut = { a: Number(disabledPorts.includes('a')), b: Number(disabledPorts.includes('b')) };
  return { notReady: 0, unpowered: 0, writeProtected: 0, cut, seekErrors: [], flaws: [], badIds: [] };
}

/** Whether nothing passes between the drive and a port's controller. */
export function isCutOff({ cut, unpowered }: Conditions, port: PortName): boolean {
  return (port === 'a' ? cut.a : cut.b) + unpowered > 0;
}

const NO_FLAWS: readonly Flaw[] = [];

/** The flaws that spoil one reading of a spot, which uses up one of each one's `reads`. */
export function takeFlaws(conditions: Conditions, spot: number): readonly Flaw[] {
  if (conditions.flaws.length === 0) return NO_FLAWS;
  const flaws = conditions.flaws.filter((flaw) => flaw.spot === spot && flaw.readsLeft > 0);
  for (const flaw of flaws) flaw.readsLeft--;
  return flaws;
}

/** Inverts the flaws' bits in a sector's data followed by its check bytes. */
export function applyFlaws(recorded: Uint8Array, flaws: readonly Flaw[]): void {
  for (const { offset, xor } of flaws) xor.forEach((bits, i) => (recorded[offset + i] ^= bits));
}

export function hasBadId(conditions: Conditions, spot: number): boolean {
  return conditions.badIds.length > 0 && conditions.badIds.some((id) => id.spot === spot);
}

/** Whether the seek that is starting fails. */
export function takeSeekError(conditions: Conditions): boolean {
  if (conditions.seekErrors.length === 0) return false;
  if (--conditions.seekErrors[0].left === 0) conditions.seekErrors.shift();
  return true;
}

/** Tells a drive's logic that a fault began or ended, once `Conditions` shows it. */
export interface ConditionsChanged {
  readonly type: 'conditions-changed';
  readonly cause: FaultEvent;
}

/** The logic gets this first, while the arms and the reservation are as they were. */
export interface PowerLost {
  readonly type: 'power-lost';
}

export type ConditionsEvent = ConditionsChanged | PowerLost | { readonly type: 'power-restored' };

type SpunUp = { readonly type: 'spun-up'; readonly cause: FaultEvent };

const POWER_LOST: PowerLost = { type: 'power-lost' };

interface Input {
  readonly io: Io<SpunUp>;
  readonly conditions: Conditions;
  /** Where a linear sector lies now. */
  readonly spotOf: (sector: number) => number;
  readonly logic: Mailbox<ConditionsEvent>;
  /** The arms and ports, which a loss of power resets. */
  readonly parts: readonly Mailbox<PowerLost>[];
  /** From the return of power until the drive is ready. */
  readonly spinUpNs?: number;
}

interface Context extends Input {
  inForce: number;
  /** It has lost power, and not spun up since. This counts once in `notReady`. */
  isSpunDown: boolean;
}

function countSwitch(conditions: Conditions, { fault }: FaultEvent, change: number): void {
  if (fault.type === 'not-ready') conditions.notReady += change;
  if (fault.type === 'power-loss') conditions.unpowered += change;
  if (fault.type === 'write-protect') conditions.writeProtected += change;
  if (fault.type === 'cable-cut') conditions.cut[(fault.options as { port: PortName }).port] += change;
}

function observeOutage(io: Io<SpunUp>, { type, fault }: FaultEvent): void {
  if (fault.type !== 'cable-cut' && fault.type !== 'power-loss' && fault.type !== 'not-ready') return;
  const { port = null } = fault.options as { port?: PortName };
  io.observe({ type: 'drive-outage', fault: fault.type, port, began: type === 'fault-began' });
}

function losePower(context: Context, cause: FaultEvent): void {
  const { conditions, io, logic, parts } = context;
  if (!context.isSpunDown) conditions.notReady++;
  context.isSpunDown = true;
  io.clearTimer('spun-up');
  logic.post(POWER_LOST);
  logic.post({ type: 'conditions-changed', cause });
  for (const part of parts) part.post(POWER_LOST);
}

function endSpinUp(context: Context): void {
  context.conditions.notReady--;
  context.isSpunDown = false;
}

function restorePower(context: Context, cause: FaultEvent): void {
  const { io, logic, spinUpNs = 0 } = context;
  logic.post({ type: 'power-restored' });
  if (spinUpNs === 0) endSpinUp(context);
  else io.setTimer({ type: 'spun-up', cause }, spinUpNs);
}

/** Keeps a drive's `Conditions` as its faults come and go. */
export const conditionsMachine = setup({
  types: {} as { context: Context; input: Input; events: FaultEvent | SpunUp },
  guards: {
    isLastFault: ({ context }) => context.inForce === 1,
  },
  actions: {
    impose: ({ context, event }) => {
      if (event.type === 'spun-up') return;
      const { conditions, spotOf } = context;
      const { id, fault } = event;
      const { sector, offset, xor, reads, count } = fault.options as FlawOptions & { count: number };
      context.inForce++;
      countSwitch(conditions, event, +1);
      observeOutage(context.io, event);
      if (fault.type === 'seek-error') conditions.seekErrors.push({ id, left: count });
      if (fault.type === 'bad-id') conditions.badIds.push({ id, spot: spotOf(sector) });
      if (fault.type === 'flaw')
        conditions.flaws.push({ id, spot: spotOf(sector), offset, xor, readsLeft: reads ?? Infinity });
    },
    lift: ({ context, event }) => {
      if (event.type === 'spun-up') return;
      const { conditions } = context;
      context.inForce--;
      countSwitch(conditions, event, -1);
      observeOutage(context.io, event);
      conditions.seekErrors = conditions.seekErrors.filter(({ id }) => id !== event.id);
      conditions.badIds = conditions.badIds.filter(({ id }) => id !== event.id);
      conditions.flaws = conditions.flaws.filter(({ id }) => id !== event.id);
    },
    tellLogic: ({ context, event }) => {
      const cause = event.type === 'spun-up' ? event.cause : event;
      const { unpowered } = context.conditions;
      const isPowerFault = event.type !== 'spun-up' && event.fault.type === 'power-loss';
      if (isPowerFault && event.type === 'fault-began' && unpowered === 1) return losePower(context, cause);
      if (isPowerFault && unpowered === 0) restorePower(context, cause);
      context.logic.post({ type: 'conditions-changed', cause });
    },
    endSpinUp: ({ context }) => endSpinUp(context),
    unexpected,
  },
}).createMachine({
  id: 'drive-conditions',
  context: ({ input }) => ({ ...input, inForce: 0, isSpunDown: false }),
  initial: 'sound',
  on: {
    'fault-began': { target: '.faulty', actions: ['impose', 'tellLogic'] },
    'spun-up': { actions: ['endSpinUp', 'tellLogic'] },
    '*': { actions: 'unexpected' },
  },
  states: {
    sound: {},
    faulty: {
      on: {
        'fault-ended': [
          { guard: 'isLastFault', target: 'sound', actions: ['lift', 'tellLogic'] },
          { actions: ['lift', 'tellLogic'] },
        ],
      },
    },
  },
});
