import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { BYTE, COMM, COMMAND, IMODE, REGISTER, STAT1, UNITS, wordAt } from '../codes.js';
import type { Board } from './board.js';
import type { UnitCommand } from './unit.js';
import { driveTypeOf, hasMode, movesHeads, parameterError, type Work } from './iopb.js';

/** What the 450 knows of the chain (2.6.2). */

export const END = -1;

export interface Chain {
  /** IOPBs that have been read and are not complete, in the order of their links. */
  readonly pending: Work[];
  /** Those of them that the scan has not come to since links were last read afresh. */
  readonly unmet: Work[];
  /** The one that has each unit, and those that wait only for the processor, in the order that they got so far. */
  readonly holders: (Work | null)[];
  readonly ready: Work[];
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
  const holders = new Array<Work | null>(UNITS).fill(null);
  return { pending: [], unmet: [], holders, ready: [], head: END, tail: END, next: END, scansOn: true, scanned: [] };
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
  const { pending, unmet, holders } = chain;
  for (let at = pending.length - 1; at > 0; at--) if (holders[pending[at].unit] !== pending[at]) pending.splice(at, 1);
  unmet.splice(0, unmet.length, ...pending);
  beginAt(chain, pending[0].offset);
}

export function admit({ pending, unmet }: Chain, work: Work): void {
  if (unmet.length === 0) pending.push(work);
  else pending.splice(pending.indexOf(unmet[0]), 0, work);
}

function remove(works: Work[], work: Work): void {
  const at = works.indexOf(work);
  if (at >= 0) works.splice(at, 1);
}

export function restartChain({ chain, board }: ChainContext): void {
  chain.pending.length = chain.unmet.length = chain.ready.length = 0;
  chain.holders.fill(null);
  chain.tail = END;
  beginAt(chain, wordAt(board.pointer, REGISTER.ADDRESS_LOW));
}

export function linkIn(iopb: readonly number[]): number {
  return iopb[BYTE.COMM] & COMM.CHEN ? wordAt(iopb, BYTE.NIOP) : END;
}

export function isDone(iopb: readonly number[]): boolean {
  return (iopb[BYTE.STAT1] & STAT1.DONE) !== 0;
}

export function pendingAt({ pending }: Chain, offset: number): Work | undefined {
  for (const work of pending) if (work.offset === offset) return work;
  return undefined;
}

/** What follows a Set Drive Size must wait for the new size, whatever unit it is for. */
function holdsUpScan(work: Work | undefined): boolean {
  return work !== undefined && (!hasMode(work, IMODE.EEF) || work.command === COMMAND.SET_DRIVE_SIZE);
}

/** Moves the scan past the IOPB that has just been read. */
export function followLink(chain: Chain, iopb: readonly number[]): void {
  const link = linkIn(iopb);
  const work = pendingAt(chain, chain.next);
  if (work !== undefined) remove(chain.unmet, work);
  chain.scansOn = !holdsUpScan(work);
  chain.scanned.push((chain.tail = chain.next));
  chain.next = chain.scansOn && chain.scanned.includes(link) ? END : link;
}

export function makeReady({ chain, io }: ChainContext, work: Work): void {
  work.readyNs = io.nowNs;
  chain.ready.push(work);
}

export function position({ board, io, units }: ChainContext, work: Work, recalibrate: boolean): void {
  const isReset = work.command === COMMAND.DRIVE_RESET;
  io.request = work.request;
  if (!board.transferring) board.unit = work.unit;
  units[work.unit].post({
    type: 'position',
    cylinder: isReset ? -1 : work.cylinder,
    recalibrate: recalibrate || isReset,
  });
}

/** Gives each free unit to the first IOPB that wants it, and starts its seek. */
export function startUnits(context: ChainContext): void {
  const { chain, board } = context;
  for (const work of chain.pending) {
    if (chain.holders[work.unit] !== null) continue;
    chain.holders[work.unit] = work;
    work.size = board.sizes[driveTypeOf(work)];
    work.code = parameterError(work);
    if (work.code === 0 && movesHeads(work)) position(context, work, false);
    else makeReady(context, work);
  }
}

export function retire(chain: Chain, work: Work): void {
  remove(chain.pending, work);
  remove(chain.unmet, work);
  chain.holders[work.unit] = null;
  if (work.offset === chain.tail && !chain.scansOn) scanFrom(chain, chain.next);
}

/** Whether `last` has completed a chain that must be read once more (2.6.2.7). A lone IOPB is no chain. */
export function mustRescan({ pending, next, head, tail }: Chain, last: Work): boolean {
  const isComplete = pending.length === 0 && next === END;
  return isComplete && head !== END && head !== tail && hasMode(last, IMODE.EEF) && hasMode(last, IMODE.IEI);
}

export function beginRescan(chain: Chain): void {
  scanFrom(chain, chain.head);
}

/** When a chain stops short, the drives that it had begun on are let go, unless their IOPBs hold them. */
export function letGo({ chain, units }: ChainContext): void {
  for (const work of chain.holders) {
    if (work !== null && movesHeads(work))
      units[work.unit].post({ type: hasMode(work, IMODE.HDP) ? 'abandon' : 'release' });
  }
}
