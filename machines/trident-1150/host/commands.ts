import { InputError } from '../../../shared/errors.js';
import type { ConsoleCommand } from '../../common/console.js';
import { commandOf } from '../codes.js';
import { HANDSHAKE_NS, SYSINT_NS } from '../links/user-bus.js';
import { WORD_MASK } from '../../../shared/disk/words.js';
import type { Roster } from '../driver/dispatcher.js';

/** The console's side of one adapter. */
export interface Station {
  readonly name: string;
  readonly roster: Roster;
  /** The console's last act was BITE, which gives no status. */
  awaitsReady: boolean;
}

function refuseIfBusy({ name, roster, awaitsReady }: Station): void {
  if (roster.inTurn) throw new InputError(`${name} is in the middle of a workload's commands; step, and try again`);
  if (roster.adapter.issuer === null) return;
  const cause = awaitsReady ? 'is running BITE' : 'has a command whose status has not been taken';
  throw new InputError(`${name} ${cause}; use wait ${name} first`);
}

function takeOver(station: Station, awaitsReady: boolean): void {
  station.awaitsReady = awaitsReady;
  if (station.roster.atWork === 0) station.roster.listening = false;
}

function hasStatus({ adapter, listening }: Roster): boolean {
  return adapter.offer !== null && (adapter.issuer === 'console' || !listening);
}

/** The console commands of a `trident-host`. `stations` is by formatter. */
export function hostCommands(
  stations: ReadonlyMap<string, Station>,
  memoryWords: number,
): Record<string, ConsoleCommand> {
  return {
    cmd: {
      usage: 'cmd CONTROLLER WORD [ADDRESS]',
      parse(args) {
        const station = args.choice('CONTROLLER', stations);
        const word = args.number('WORD', WORD_MASK);
        const address = args.number('ADDRESS', memoryWords - 1, 0);
        return (clock) => {
          refuseIfBusy(station);
          takeOver(station, commandOf(word) === 'bite');
          clock.inject(station.roster.adapterChart, { type: 'issue', issuer: 'console', word, address, queuedNs: 0 });
          clock.advance(HANDSHAKE_NS);
          return {};
        };
      },
    },
    wait: {
      usage: 'wait CONTROLLER [TIMEOUT]',
      parse(args) {
        const station = args.choice('CONTROLLER', stations);
        const timeoutNs = args.timeout();
        const { roster } = station;
        const { adapter } = roster;
        return (clock) => {
          const isDone = station.awaitsReady
            ? (): boolean => adapter.issuer !== 'console'
            : (): boolean => hasStatus(roster);
          const timedOut = !clock.runUntil(isDone, timeoutNs);
          const status = timedOut || station.awaitsReady ? null : (adapter.offer?.word ?? null);
          const { words } = adapter;
          if (status !== null) clock.inject(roster.adapterChart, { type: 'take-status' });
          station.awaitsReady &&= timedOut;
          return { status, words, timedOut };
        };
      },
    },
    lines: {
      usage: 'lines CONTROLLER',
      parse(args) {
        const { adapter } = args.choice('CONTROLLER', stations).roster;
        return () => ({
          ready: Number(adapter.ready),
          input: Number(adapter.input),
          status: Number(adapter.offer !== null),
          lastWord: Number(adapter.lastWord),
        });
      },
    },
    init: {
      usage: 'init CONTROLLER',
      parse(args) {
        const station = args.choice('CONTROLLER', stations);
        return (clock) => {
          takeOver(station, true);
          clock.inject(station.roster.adapterChart, { type: 'initialize' });
          clock.advance(SYSINT_NS);
          return {};
        };
      },
    },
  };
}
