import { setup } from 'xstate';
import { nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { FaultType } from '../../common/family.js';
import { oneOf, whole } from '../../common/keys.js';
import type { DriveSpec, FaultEvent } from '../../common/spec.js';
import { UNITS } from '../codes.js';

const DIRECTIONS = ['output', 'input'] as const;
type Direction = (typeof DIRECTIONS)[number];

export const CONTROLLER_FAULTS: Readonly<Record<string, FaultType>> = {
  'channel-parity': {
    description: "The next transfers on an 819 controller's CRAY-1 channel have bad parity",
    target: 'controller',
    types: ['cray-819'],
    options: {
      direction: oneOf(DIRECTIONS).default('output').describe('Which way the spoilt transfers go'),
      count: whole(1).default(1).describe('How many transfers it spoils'),
    },
  },
  'cell-counter': {
    description: "An 819 controller's cell counter for one unit is wrong at the next index marks",
    target: 'controller',
    types: ['cray-819'],
    options: {
      unit: whole(0, UNITS - 1)
        .default(0)
        .describe('The unit whose counter is wrong'),
      count: whole(1).default(1).describe('How many index marks it lasts for'),
    },
  },
};

/** The controller's faults that are still to happen. */
export interface PendingFaults {
  parity: { readonly id: number; readonly direction: Direction; left: number }[];
  /** Each is wrong at the index marks from `nextNs` to `lastNs`. Nothing ticks: they are looked at with the flags. */
  miscounts: {
    readonly id: number;
    readonly unit: number;
    readonly drive: DriveSpec;
    nextNs: number;
    lastNs: number;
  }[];
}

export function takeParityError({ parity }: PendingFaults, direction: Direction): boolean {
  if (parity.length === 0) return false;
  const fault = parity.find((each) => each.direction === direction && each.left > 0);
  if (fault) fault.left--;
  return fault !== undefined;
}

function nextIndexNs({ rpm, phase }: DriveSpec, nowNs: number): number {
  return nextPassNs(rpm, nowNs + 1, 0, phase);
}

/** Whether a unit's counter has been wrong at an index mark since this was last asked. */
export function takeMiscount({ miscounts }: PendingFaults, unit: number, nowNs: number): boolean {
  let isWrong = false;
  for (const miscount of miscounts) {
    if (miscount.unit !== unit || miscount.nextNs > Math.min(nowNs, miscount.lastNs)) continue;
    miscount.nextNs = nextIndexNs(miscount.drive, nowNs);
    isWrong = true;
  }
  return isWrong;
}

interface Context {
  readonly io: Io;
  readonly pendingFaults: PendingFaults;
  readonly drives: readonly (DriveSpec | undefined)[];
  readonly power: Mailbox<FaultEvent>;
}

/** Keeps a controller's `PendingFaults` as its faults come and go. */
export const faultsMachine = setup({
  types: {} as { context: Context; input: Context; events: FaultEvent },
  guards: {
    isParity: ({ event }) => event.fault.type === 'channel-parity',
    isPowerLoss: ({ event }) => event.fault.type === 'power-loss',
  },
  actions: {
    passOn: ({ context, event }) => context.power.post(event),
    addParityFault: ({ context, event: { id, fault } }) => {
      const { direction, count } = fault.options as { direction: Direction; count: number };
      context.pendingFaults.parity.push({ id, direction, left: count });
    },
    miscount: ({ context: { pendingFaults, drives, io }, event: { id, fault } }) => {
      const { unit, count } = fault.options as { unit: number; count: number };
      const drive = drives[unit];
      // An empty slot gives no index marks.
      if (drive === undefined) return;
      const nextNs = nextIndexNs(drive, io.nowNs);
      pendingFaults.miscounts.push({
        id,
        unit,
        drive,
        nextNs,
        lastNs: nextNs + (count - 0.5) * revolutionNs(drive.rpm),
      });
    },
    lift: ({ context: { pendingFaults, io }, event }) => {
      pendingFaults.parity = pendingFaults.parity.filter(({ id }) => id !== event.id);
      for (const miscount of pendingFaults.miscounts) {
        if (miscount.id === event.id) miscount.lastNs = Math.min(miscount.lastNs, io.nowNs);
      }
      pendingFaults.miscounts = pendingFaults.miscounts.filter(({ nextNs, lastNs }) => nextNs <= lastNs);
    },
  },
}).createMachine({
  id: 'cray-819-faults',
  context: ({ input }) => ({ ...input }),
  initial: 'watching',
  states: {
    watching: {
      on: {
        'fault-began': [
          { guard: 'isPowerLoss', actions: 'passOn' },
          { guard: 'isParity', actions: 'addParityFault' },
          { actions: 'miscount' },
        ],
        'fault-ended': [{ guard: 'isPowerLoss', actions: 'passOn' }, { actions: 'lift' }],
      },
    },
  },
});
