import { and, not, setup } from 'xstate';
import type { Assembly, Io, Mailbox, Message, Port } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { Conditions } from './conditions.js';

/** What a message on the cable means to the dual-port logic. */
export type PortUse =
  /** Reserves a free drive. */
  | 'select'
  /** Reserves the drive whoever has it, once the current command is over. */
  | 'seize'
  | 'release'
  /** Needs the reservation. */
  | 'owner'
  /** Needs only that the other port does not have it. */
  | 'free'
  /** Any port, at any time. */
  | 'open';

/** What a drive's two ports and its logic share. `M` is what the drive sends. */
export interface DualPort<M extends Message> {
  owner: PortName | null;
  /** The port whose message the logic is being given. */
  asking: PortName;
  /** The logic sets this for the length of a command, and calls `endCommand` after. */
  busy: boolean;
  readonly conditions: Conditions;
  readonly cables: Readonly<Record<PortName, Port<M>>>;
  readonly ports: Readonly<Record<PortName, Mailbox<PortEvent>>>;
  /** How many ports are waiting for the command to end. */
  waiting: number;
}

/** Tells the logic to answer a message that the port did not let through. */
export interface Refused<C extends Message> {
  readonly type: 'refused';
  readonly command: C;
}

type PortEvent = Message;

interface Input {
  readonly io: Io;
  readonly port: PortName;
  readonly drive: DualPort<Message>;
  readonly useOf: (command: Message) => PortUse;
  readonly logic: Mailbox<Message>;
}

interface Context extends Input {
  held: Message | null;
  heldRequest: number;
}

/** Sends on a port's cable, unless it is cut. */
export function sendOn<M extends Message>(drive: DualPort<M>, port: PortName, message: M, afterNs = 0): void {
  if (port === 'a') {
    if (drive.conditions.cut.a === 0) drive.cables.a.send(message, afterNs);
  } else if (drive.conditions.cut.b === 0) drive.cables.b.send(message, afterNs);
}

export function endCommand<M extends Message>(drive: DualPort<M>): void {
  drive.busy = false;
  if (drive.waiting === 0) return;
  drive.ports.a.post({ type: 'command-ended' });
  drive.ports.b.post({ type: 'command-ended' });
}

/** One port of a drive: it holds the reservation, and lets through to the logic what its state allows. */
export const portMachine = setup({
  types: {} as { context: Context; input: Input; events: PortEvent },
  guards: {
    isSelect: ({ context, event }) => context.useOf(event) === 'select',
    isSeize: ({ context, event }) => context.useOf(event) === 'seize',
    isRelease: ({ context, event }) => context.useOf(event) === 'release',
    isOpenToAll: ({ context, event }) => context.useOf(event) === 'open',
    needsNoReservation: ({ context, event }) => context.useOf(event) === 'free',
    isDriveFree: ({ context }) => context.drive.owner === null,
    isDriveBusy: ({ context }) => context.drive.busy,
  },
  actions: {
    pass: ({ context, event }) => {
      context.drive.asking = context.port;
      context.logic.post(event);
    },
    refuse: ({ context: { drive, port, logic }, event }) => {
      const refused: Refused<Message> = { type: 'refused', command: event };
      drive.asking = port;
      logic.post(refused);
    },
    countRejection: ({ context: { io, port } }) => io.observe({ type: 'rejection', port }),
    reserve: ({ context: { drive, port, io } }) => {
      if (drive.owner !== null) drive.ports[drive.owner].post({ type: 'robbed' });
      drive.owner = port;
      io.observe({ type: 'reservation', owner: port });
    },
    release: ({ context: { drive, io } }) => {
      drive.owner = null;
      io.observe({ type: 'reservation', owner: null });
    },
    hold: ({ context, event }) => {
      context.held = event;
      context.heldRequest = context.io.request;
    },
    startWaiting: ({ context }) => void context.drive.waiting++,
    stopWaiting: ({ context }) => void context.drive.waiting--,
    tryHeld: ({ context: { drive, port, held, io, heldRequest } }) => {
      io.request = heldRequest;
      if (held) drive.ports[port].post(held);
    },
  },
}).createMachine({
  id: 'port',
  context: ({ input }) => ({ ...input, held: null, heldRequest: 0 }),
  initial: 'unreserved',
  states: {
    unreserved: {
      on: {
        'command-ended': {},
        '*': [
          { guard: 'isOpenToAll', actions: 'pass' },
          { guard: and(['isSeize', 'isDriveBusy']), target: 'waitingForCommandEnd', actions: 'hold' },
          { guard: 'isSeize', target: 'reserved', actions: ['reserve', 'pass'] },
          { guard: not('isDriveFree'), actions: ['countRejection', 'refuse'] },
          { guard: and(['isSelect', 'isDriveBusy']), target: 'waitingForCommandEnd', actions: 'hold' },
          { guard: 'isSelect', target: 'reserved', actions: ['reserve', 'pass'] },
          { guard: 'needsNoReservation', actions: 'pass' },
          { actions: 'refuse' },
        ],
      },
    },
    waitingForCommandEnd: {
      entry: 'startWaiting',
      exit: 'stopWaiting',
      on: {
        'command-ended': { target: 'unreserved', actions: 'tryHeld' },
        '*': [{ guard: 'isOpenToAll', actions: 'pass' }, { actions: 'hold' }],
      },
    },
    reserved: {
      on: {
        'command-ended': {},
        robbed: 'unreserved',
        '*': [
          { guard: and(['isRelease', not('isDriveBusy')]), target: 'unreserved', actions: ['release', 'pass'] },
          { actions: 'pass' },
        ],
      },
    },
  },
});

/** Gives a drive its two ports. The logic gets each command as it came, or `Refused`; `asking` says from where. */
export function addPorts<C extends Message, M extends Message>(
  actor: Assembly,
  conditions: Conditions,
  useOf: (command: C) => PortUse,
  logic: Mailbox<C | Refused<C>>,
): DualPort<M> {
  const ports = { a: actor.mailbox('port-a'), b: actor.mailbox('port-b') };
  const cables = { a: actor.port<M>('a'), b: actor.port<M>('b') };
  const drive: DualPort<M> = { owner: null, asking: 'a', busy: false, conditions, cables, ports, waiting: 0 };
  for (const port of ['a', 'b'] as const) {
    actor.chart(`port-${port}`, portMachine, { port, drive, useOf: useOf as Input['useOf'], logic });
  }
  actor.listen('a', () => (conditions.cut.a === 0 ? ports.a : undefined));
  actor.listen('b', () => (conditions.cut.b === 0 ? ports.b : undefined));
  return drive;
}
