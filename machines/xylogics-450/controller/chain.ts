import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { BYTE, COMM, COMMAND, IMODE, REGISTER, STAT1, UNITS, wordAt } from '../codes.js';
import type { Board } from './board.js';
import { driveTypeOf, hasMode, type Iopb, movesHeads, parameterError } from './iopb.js';
import type { UnitCommand } from './unit.js';

/** What the 450 knows of the chain (2.6.2). */

export const END = -1;

export interface Chain {
  /** IOPBs that have been read and are not complete, in the order of their links. */
  readonly pending: Iopb[];
  /** Those of them that the scan has not come to since links were last read afresh. */
  readonly unvisited: Iopb[];
  /** The IOPB that each unit is working on. */
  readonly holders: (Iopb | null)[];
  /** Those that wait only for the processor, in the order that their drives came on cylinder. */
  readonly ready: Iopb[];
  /** Where the chain starts, as far as the 450 knows; END once it has been rescanned. */
  head: number;
  /** The IOPB read last, where its link points, and whether the scan may go on before that IOPB is complete. */
  tail: number;
  next: number;
  scansOn: boolean;
  /** Those that this scan has come to, so that a ring of links ends it. */
  readonly scanned: number[];
}

export interface ChainContext {
  readonly io: Io;
  readonly board: Board;
  readonly chain: Chain;
  readonly units: readonly Mailbox<UnitCommand>[];
}

export function emptyChain(): Chain {
  const holders = new Array<Iopb | null>(UNITS).fill(null);
  return {
    pending: [],
    unvisited: [],
    holders,
    ready: [],
    head: END,
    tail: END,
    next: END,
    scansOn: true,
    scanned: [],
  };
}

function scanFrom(chain: Chain, offset: number): void {
  chain.next = offset;
  chain.scansOn = true;
  chain.scanned.length = 0;
}

/** Software may have taken away the IOPBs that were before `offset`. */
export function beginAt(chain: Chain, offset: number): void {
  scanFrom(chain, (chain.head = offset));
}

/** After an attention, an IOPB that has not begun is forgotten until the new links lead to it. */
export function reread(chain: Chain): void {
  const { pending, unvisited, holders } = chain;
  for (let at = pending.length - 1; at > 0; at--) if (holders[pending[at].unit] !== pending[at]) pending.splice(at, 1);
  unvisited.splice(0, unvisited.length, ...pending);
  beginAt(chain, pending[0].offset);
}

export function admit({ pending, unvisited }: Chain, iopb: Iopb): void {
  if (unvisited.length === 0) pending.push(iopb);
  else pending.splice(pending.indexOf(unvisited[0]), 0, iopb);
}

function remove(iopbs: Iopb[], iopb: Iopb): void {
  const at = iopbs.indexOf(iopb);
  if (at >= 0) iopbs.splice(at, 1);
}

export function restartChain({ chain, board }: ChainContext): void {
  chain.pending.length = chain.unvisited.length = chain.ready.length = 0;
  chain.holders.fill(null);
  chain.tail = END;
  beginAt(chain, wordAt(board.pointer, REGISTER.ADDRESS_LOW));
}

export function linkIn(bytes: readonly number[]): number {
  return bytes[BYTE.COMM] & COMM.CHEN ? wordAt(bytes, BYTE.NIOP) : END;
}

export function isDone(bytes: readonly number[]): boolean {
  return (bytes[BYTE.STAT1] & STAT1.DONE) !== 0;
}

export function pendingAt({ pending }: Chain, offset: number): Iopb | undefined {
  for (const iopb of pending) if (iopb.offset === offset) return iopb;
  return undefined;
}

/** What follows a Set Drive Size must wait for the new size, whatever unit it is for. */
function holdsUpScan(iopb: Iopb | undefined): boolean {
  return iopb !== undefined && (!hasMode(iopb, IMODE.EEF) || iopb.command === COMMAND.SET_DRIVE_SIZE);
}

/** Moves the scan past the IOPB that has just been read. */
export function followLink(chain: Chain, bytes: readonly number[]): void {
  const link = linkIn(bytes);
  const iopb = pendingAt(chain, chain.next);
  if (iopb !== undefined) remove(chain.unvisited, iopb);
  chain.scansOn = !holdsUpScan(iopb);
  chain.scanned.push((chain.tail = chain.next));
  chain.next = chain.scansOn && chain.scanned.includes(link) ? END : link;
}

export function makeReady({ chain, io }: ChainContext, iopb: Iopb): void {
  iopb.readyNs = io.nowNs;
  chain.ready.push(iopb);
}

export function position({ board, io, units }: ChainContext, iopb: Iopb, recalibrate: boolean): void {
  const isReset = iopb.command === COMMAND.DRIVE_RESET;
  io.request = iopb.request;
  if (!board.transferring) board.unit = iopb.unit;
  units[iopb.unit].post({
    type: 'position',
    cylinder: isReset ? -1 : iopb.cylinder,
    recalibrate: recalibrate || isReset,
  });
}

/** Gives each free unit to the first IOPB that wants it, and starts its seek. */
export function startUnits(context: ChainContext): void {
  const { chain, board } = context;
  for (const iopb of chain.pending) {
    if (chain.holders[iopb.unit] !== null) continue;
    chain.holders[iopb.unit] = iopb;
    iopb.size = board.sizes[driveTypeOf(iopb)];
    iopb.code = parameterError(iopb);
    if (iopb.code === 0 && movesHeads(iopb)) position(context, iopb, false);
    else makeReady(context, iopb);
  }
}

export function retire(chain: Chain, iopb: Iopb): void {
  remove(chain.pending, iopb);
  remove(chain.unvisited, iopb);
  chain.holders[iopb.unit] = null;
  if (iopb.offset === chain.tail && !chain.scansOn) scanFrom(chain, chain.next);
}

/** Whether `last` has completed a chain that must be read once more (2.6.2.7). A lone IOPB is no chain. */
export function mustRescan({ pending, next, head, tail }: Chain, last: Iopb): boolean {
  const isComplete = pending.length === 0 && next === END;
  return isComplete && head !== END && head !== tail && hasMode(last, IMODE.EEF) && hasMode(last, IMODE.IEI);
}

export function beginRescan(chain: Chain): void {
  scanFrom(chain, chain.head);
}

/** When a chain stops short, the drives that it had begun on are released, unless their IOPBs hold them. */
export function releaseDrives({ chain, units }: ChainContext): void {
  for (const iopb of chain.holders) {
    if (iopb !== null && movesHeads(iopb))
      units[iopb.unit].post({ type: hasMode(iopb, IMODE.HDP) ? 'abandon' : 'release' });
  }
}
