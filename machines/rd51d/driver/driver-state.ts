import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Access, DriverCommand, DriverLine } from '../../common/host/driver.js';
import type { Granted, TurnsEvent, TurnTaker } from '../../common/turns.js';
import { COMMAND, ERROR, errorInWords } from '../codes.js';
import type { Words } from '../links/bus.js';
import { OUT_OF_STEP, type HandlerCommand, type HandlerReport } from './handler.js';

/** The context of an RD51D unit's driver, and the routines behind its chart. */

export const CONTROLLER_RESOURCE = 'controller';
/** Assumed: the most retries for one block. */
export const RETRY_LIMIT = 3;

/** What the drivers of a controller's two units share. */
export interface DriverGroup {
  readonly handler: Mailbox<HandlerCommand>;
  readonly turns: Mailbox<TurnsEvent>;
  readonly lines: DriverLine[];
  /** Longer than any command can take. The controller times its units out by itself. */
  readonly longestCommandNs: number;
  /** The controller is known to be idle, in special mode, and making no retries of its own. */
  prepared: boolean;
}

export type DriverEvent = DriverCommand | HandlerReport | Granted;

export interface Input {
  readonly io: Io;
  readonly self: Mailbox<DriverEvent>;
  readonly unit: number;
  readonly line: DriverLine;
  readonly group: DriverGroup;
}

export interface Context extends Input {
  readonly taker: TurnTaker;
  access: Access;
  request: number;
  /** How many of its blocks are done. */
  finished: number;
  error: number;
  retries: number;
  /** When the wait for the controller, or the present block's use of it, began; and how long that block waited. */
  sinceNs: number;
  waitNs: number;
}

export type Name = keyof typeof COMMAND;

export const NO_ACCESS: Access = { op: 'read', sector: 0, sectors: 0, data: [] };

export function execute(context: Context, name: Name, words: Words, type: 'execute' | 'synchronise' = 'execute'): void {
  const { group, io } = context;
  io.request = context.request;
  for (const line of group.lines) line.silentFromNs = io.nowNs + group.longestCommandNs;
  group.handler.post({ type, command: COMMAND[name], words, caller: context.self });
}

export function reasonFor(error: number): string {
  if (error === OUT_OF_STEP) return 'the controller is out of step with its driver';
  if (error !== ERROR.NOT_MOUNTED) return errorInWords(error);
  return `${errorInWords(error)}: self-test found the unit not ready, or without a valid disk control block`;
}
