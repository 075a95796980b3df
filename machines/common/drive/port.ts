import { not, setup } from 'xstate';
import type { Assembly, Io, Mailbox, Message, Port } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import type { Fold } from '../../../shared/sim/message-hash.js';
import { unexpected } from '../unexpected.js';
import { isCutOff, type Conditions, type PowerLost } from './conditions.js';

/** What a message on the cable means to the dual-port logic. Each is an event of the port's chart. */
export type PortUse =
  /** Reserves a free drive. */
  | 'select'
  /** Reserves the drive whoever has it, once the current command is over. */
  | 'steal'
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
  /** The logic sets this for the length of a command, and calls `endCommand` after. */
  busy: boolean;
  readonly conditions: Conditions;
  readonly cables: Readonly<Record<PortName, Port<M>>>;
  readonly ports: Readonly<Record<PortName, Mailbox<PortEvent>>>;
  /** The ports that wait for the command to end, in the order that they asked. */
  readonly waiting: PortName[];
}

/** A command as the drive's logic gets it, with the port that it came from. */
export type FromPort<C extends Message> = C & { readonly port: PortName };

type WithPort<C extends Message> = (command: C, port: PortName) => FromPort<C>;

/** Quicker forms of `withAnyFields` and `foldFields`, which name the fields of a drive's usual commands. */
export interface CommandShortcuts<C extends Message> {
  readonly withPort?: WithPort<C>;
  readonly fold?: Fold<C>;
}

export function withAnyFields<C extends Message>(command: C, port: PortName): FromPort<C> {
  return { port, ...command };
}

/** Tells the logic to answer a command that the port did not let through. */
export interface Refused<C extends Message> {
  readonly type: 'refused';
  readonly port: PortName;
  readonly command: C;
}

interface CommandEvent {
  readonly type: PortUse;
  readonly command: Message;
}

type PortEvent = CommandEvent | PowerLost | { readonly type: 'command-ended' | 'stolen' };

interface Input {
  readonly io: Io;
  readonly port: PortName;
  readonly drive: DualPort<Message>;
  readonly logic: Mailbox<Message>;
  readonly withPort: WithPort<Message>;
}

interface Context extends Input {
  /** A select or steal that waits, and what the same port has sent since. */
  readonly held: { readonly event: PortEvent; readonly request: number }[];
}

/** Sends on a port's cable, unless it is cut or the drive has no power. */
export function sendOn<M extends Message>(drive: DualPort<M>, port: PortName, message: M, afterNs = 0): void {
  if (!isCutOff(drive.conditions, port)) (port === 'a' ? drive.cables.a : drive.cables.b).send(message, afterNs);
}

export function endCommand<M extends Message>(drive: DualPort<M>): void {
  drive.busy = false;
  for (const port of drive.waiting) drive.ports[port].post({ type: 'command-ended' });
}

const REJECT_IF_HELD = { guard: not('isDriveFree'), actions: ['countRejection', 'refuse'] } as const;
const WAIT_IF_BUSY = { guard: 'isDriveBusy', target: 'waitingForCommandEnd', actions: 'hold' } as const;
const RESERVE = { target: 'reserved', actions: ['reserve', 'pass'] } as const;

/** One port of a drive: it holds the reservation, and lets through to the logic what its state allows. */
export const portMachine = setup({
  types: {} as { context: Context; input: Input; events: PortEvent },
  guards: {
    isDriveFree: ({ context }) => context.drive.owner === null,
    isDriveBusy: ({ context }) => context.drive.busy,
  },
  actions: {
    pass: ({ context: { port, logic, withPort }, event }) =>
      logic.post(withPort((event as CommandEvent).command, port)),
    refuse: ({ context: { port, logic }, event }) => {
      const refused: Refused<Message> = { type: 'refused', port, command: (event as CommandEvent).command };
      logic.post(refused);
    },
    countRejection: ({ context: { io, port } }) => io.observe({ type: 'rejection', port }),
    reserve: ({ context: { drive, port, io } }) => {
      if (drive.owner !== null) drive.ports[drive.owner].post({ type: 'stolen' });
      drive.owner = port;
      io.observe({ type: 'reservation', owner: port });
    },
    release: ({ context: { drive, io } }) => {
      drive.owner = null;
      io.observe({ type: 'reservation', owner: null });
    },
    hold: ({ context: { held, io }, event }) => void held.push({ event, request: io.request }),
    startWaiting: ({ context: { drive, port } }) => void drive.waiting.push(port),
    stopWaiting: ({ context: { drive, port } }) => void drive.waiting.splice(drive.waiting.indexOf(port), 1),
    replayHeld: ({ context: { drive, port, held, io } }) => {
      for (const { event, request } of held.splice(0)) {
        io.request = request;
        drive.ports[port].post(event);
      }
    },
    dropHeld: ({ context }) => void (context.held.length = 0),
    unexpected,
  },
}).createMachine({
  id: 'port',
  context: ({ input }) => ({ ...input, held: [] }),
  initial: 'unreserved',
  on: { open: { actions: 'pass' }, '*': { actions: 'unexpected' } },
  states: {
    unreserved: {
      on: {
        select: [REJECT_IF_HELD, WAIT_IF_BUSY, RESERVE],
        steal: [WAIT_IF_BUSY, RESERVE],
        release: [REJECT_IF_HELD, { actions: 'refuse' }],
        owner: [REJECT_IF_HELD, { actions: 'refuse' }],
        free: [REJECT_IF_HELD, { actions: 'pass' }],
        'power-lost': {},
        // A loss of power frees a waiting port before the command that it waited for ends.
        'command-ended': {},
      },
    },
    waitingForCommandEnd: {
      entry: 'startWaiting',
      exit: 'stopWaiting',
      on: {
        'command-ended': { target: 'unreserved', actions: 'replayHeld' },
        'power-lost': { target: 'unreserved', actions: 'dropHeld' },
        select: { actions: 'hold' },
        steal: { actions: 'hold' },
        release: { actions: 'hold' },
        owner: { actions: 'hold' },
        free: { actions: 'hold' },
      },
    },
    reserved: {
      on: {
        stolen: 'unreserved',
        'power-lost': { target: 'unreserved', actions: 'release' },
        select: { actions: 'pass' },
        steal: { actions: 'pass' },
        release: [
          { guard: 'isDriveBusy', actions: 'pass' },
          { target: 'unreserved', actions: ['release', 'pass'] },
        ],
        owner: { actions: 'pass' },
        free: { actions: 'pass' },
      },
    },
  },
});

/** Gives a drive its two ports. The logic gets each command with its sender, or `Refused`. */
export function addPorts<C extends Message, M extends Message>(
  actor: Assembly,
  conditions: Conditions,
  useOf: (command: C, port: PortName) => PortUse,
  logic: Mailbox<FromPort<C> | Refused<C>>,
  { withPort = withAnyFields, fold }: CommandShortcuts<C> = {},
): DualPort<M> {
  const ports = { a: actor.mailbox<PortEvent>('port-a'), b: actor.mailbox<PortEvent>('port-b') };
  const cables = { a: actor.port<M>('a'), b: actor.port<M>('b') };
  const drive: DualPort<M> = { owner: null, busy: false, conditions, cables, ports, waiting: [] };
  for (const port of ['a', 'b'] as const) {
    const chart = actor.chart(`port-${port}`, portMachine, {
      port,
      drive,
      logic,
      withPort: withPort as unknown as WithPort<Message>,
    });
    const route = (command: C): undefined => {
      if (!isCutOff(conditions, port)) chart.post({ type: useOf(command, port), command });
    };
    actor.listen<C>(port, route, fold);
  }
  return drive;
}
