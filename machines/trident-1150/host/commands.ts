import { InputError } from '../../../shared/errors.js';
import type { ConsoleCommand } from '../../common/console.js';
import { commandOf } from '../codes.js';
import { HANDSHAKE_NS, SYSINT_NS } from '../links/user-bus.js';
import { WORD_MASK } from '../../../shared/disk/words.js';
import type { DriverGroup } from '../driver/dispatcher.js';
import type { Adapter } from '../driver/host-interface.js';

/** The console's side of one adapter. */
export interface AdapterConsole {
  readonly name: string;
  readonly group: DriverGroup;
  /** The formatter was last given BITE, by the console or by power-on, which gives no status. */
  awaitsReady: boolean;
}

function refuseIfBusy({ name, group, awaitsReady }: AdapterConsole): void {
  if (group.inTurn) throw new InputError(`${name} is in the middle of a workload's commands; step, and try again`);
  if (group.adapter.issuer === null) return;
  const cause = awaitsReady ? 'is running BITE' : 'has a command whose status has not been taken';
  throw new InputError(`${name} ${cause}; use wait ${name} first`);
}

function takeOver(adapterConsole: AdapterConsole, awaitsReady: boolean): void {
  adapterConsole.awaitsReady = awaitsReady;
  if (adapterConsole.group.active === 0) adapterConsole.group.listening = false;
}

function hasStatus({ adapter, listening }: DriverGroup): boolean {
  return adapter.offer !== null && (adapter.issuer === 'console' || !listening);
}

type InterfaceLines = Readonly<Record<'ready' | 'input' | 'status' | 'lastWord', number> & { interrupt: boolean }>;

/** A live view of the lines of 4.2, 1 when active. The adapter interrupts on STATUS/. */
export function linesOf(adapter: Adapter): InterfaceLines {
  return {
    get interrupt() {
      return adapter.offer !== null;
    },
    get ready() {
      return Number(adapter.ready);
    },
    get input() {
      return Number(adapter.input);
    },
    get status() {
      return Number(adapter.offer !== null);
    },
    get lastWord() {
      return Number(adapter.lastWord);
    },
  };
}

/** The console commands of a `trident-host`. `consoles` is by formatter. */
export function hostCommands(
  consoles: ReadonlyMap<string, AdapterConsole>,
  memoryWords: number,
): Record<string, ConsoleCommand> {
  return {
    cmd: {
      usage: 'cmd CONTROLLER WORD [ADDRESS]',
      parse(args) {
        const adapterConsole = args.choice('CONTROLLER', consoles);
        const word = args.number('WORD', WORD_MASK);
        const address = args.number('ADDRESS', memoryWords - 1, 0);
        return (clock) => {
          clock.requireRunning();
          refuseIfBusy(adapterConsole);
          takeOver(adapterConsole, commandOf(word) === 'bite');
          clock.inject(adapterConsole.group.adapterChart, {
            type: 'issue',
            issuer: 'console',
            word,
            address,
            queuedNs: 0,
          });
          clock.advance(HANDSHAKE_NS);
          return {};
        };
      },
    },
    wait: {
      usage: 'wait CONTROLLER [TIMEOUT]',
      parse(args) {
        const adapterConsole = args.choice('CONTROLLER', consoles);
        const timeoutNs = args.timeout();
        const { group } = adapterConsole;
        const { adapter } = group;
        return (clock) => {
          const isDone = adapterConsole.awaitsReady
            ? (): boolean => adapter.issuer === null || adapter.issuer === 'driver'
            : (): boolean => hasStatus(group);
          const timedOut = !clock.runUntil(isDone, timeoutNs);
          const status = timedOut || adapterConsole.awaitsReady ? null : (adapter.offer?.word ?? null);
          const { words } = adapter;
          if (status !== null) clock.inject(group.adapterChart, { type: 'take-status' });
          adapterConsole.awaitsReady &&= timedOut;
          return { status, words, timedOut };
        };
      },
    },
    lines: {
      usage: 'lines CONTROLLER',
      instant: true,
      parse(args) {
        const { adapter } = args.choice('CONTROLLER', consoles).group;
        return () => {
          const { ready, input, status, lastWord } = linesOf(adapter);
          return { ready, input, status, lastWord };
        };
      },
    },
    init: {
      usage: 'init CONTROLLER',
      parse(args) {
        const adapterConsole = args.choice('CONTROLLER', consoles);
        return (clock) => {
          clock.requireRunning();
          takeOver(adapterConsole, true);
          clock.inject(adapterConsole.group.adapterChart, { type: 'initialize' });
          clock.advance(SYSINT_NS);
          return {};
        };
      },
    },
  };
}
