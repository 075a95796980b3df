import { InputError } from '../../../shared/errors.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import { hex } from '../../../shared/text/numbers.js';
import { type Arguments, type ConsoleClock, type ConsoleCommand, DEFAULT_TIMEOUT_NS } from '../../common/console.js';
import { REGISTER } from '../codes.js';
import type { IoPort } from '../driver/backplane.js';
import type { ToBoard } from '../links/multibus.js';
import { baseAddress, type BoardSpec, decodes, PORTS_DECODED } from '../options.js';
import type { IoPortEvent } from './io-port.js';

export interface ConsoleBoard {
  readonly spec: BoardSpec;
  readonly board: IoPort;
  readonly chart: Mailbox<IoPortEvent>;
}

function exchange(clock: ConsoleClock, targets: readonly ConsoleBoard[], message: ToBoard): void {
  for (const { chart } of targets) clock.inject(chart, { type: 'console', message });
  clock.runUntil(() => targets.every(({ board }) => board.answer !== null), DEFAULT_TIMEOUT_NS);
}

/** The console commands of a `multibus`. `swap` is 1 where the processor sees each pair of bytes exchanged. */
export function multibusCommands(
  boards: ReadonlyMap<string, ConsoleBoard>,
  swap: number,
): Record<string, ConsoleCommand> {
  const all = [...boards.values()];
  const readPort = (args: Arguments): [ConsoleBoard, number] => {
    const port = args.number('PORT', 0xffff);
    const register = (port ^ swap) % PORTS_DECODED;
    const target = all.find(({ spec }) => decodes(spec, port));
    if (target && register <= REGISTER.RESET) return [target, register];
    const known = all.map(({ spec }) => `${spec.name} has six from 0x${hex(baseAddress(spec), 2)}`);
    throw new InputError(
      `nothing answers at port 0x${hex(port, 2)}; ${known.join(', ') || 'this host has no controller'}`,
    );
  };
  return {
    outb: {
      usage: 'outb PORT VALUE',
      parse(args) {
        const [target, register] = readPort(args);
        const value = args.number('VALUE', 0xff);
        return (clock) => {
          exchange(clock, [target], { type: 'io', accesses: [{ register, value }] });
          return {};
        };
      },
    },
    inb: {
      usage: 'inb PORT',
      parse(args) {
        const [target, register] = readPort(args);
        return (clock) => {
          exchange(clock, [target], { type: 'io', accesses: [{ register, value: null }] });
          return { value: target.board.answer };
        };
      },
    },
    irq: {
      usage: 'irq CONTROLLER',
      instant: true,
      parse(args) {
        const { lines } = args.choice('CONTROLLER', boards).board;
        return () => ({ irq: lines.irq });
      },
    },
    wait: {
      usage: 'wait CONTROLLER [TIMEOUT]',
      parse(args) {
        const { lines } = args.choice('CONTROLLER', boards).board;
        const timeoutNs = args.timeout();
        return (clock) => {
          const timedOut = !clock.runUntil(() => lines.irq || !lines.busy, timeoutNs);
          return { irq: lines.irq, timedOut };
        };
      },
    },
    init: {
      usage: 'init',
      parse: () => (clock) => {
        exchange(clock, all, { type: 'init' });
        return {};
      },
    },
  };
}
