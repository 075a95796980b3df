import type { Port } from '../../../shared/sim/actor.js';
import { CSR, HDOFST, UNITS } from '../codes.js';
import { LINE, type Sectoring } from '../links/cable.js';
import type { FromBoard, Lines } from '../links/multibus.js';
import type { ControllerOptions } from '../options.js';

/** What Set Drive Size keeps for a Drive Type (2.5.12). */
export interface DriveSize {
  readonly maxHead: number;
  readonly maxSector: number;
  readonly maxCylinder: number;
  /** IOPB byte 10: ESD, EHDT and the head offset. */
  readonly hdofst: number;
}

/** The sizes at power-up (table 2-8, which gives counts). */
export const DEFAULT_SIZES: readonly DriveSize[] = [
  [19, 32, 823],
  [5, 32, 823],
  [20, 46, 842],
  [255, 128, 2047],
].map(([heads, sectors, cylinders]) => ({
  maxHead: heads - 1,
  maxSector: sectors - 1,
  maxCylinder: cylinders - 1,
  hdofst: 0,
}));

export function headOffsetOf(size: DriveSize): number {
  return size.hdofst & HDOFST.OFFSET;
}

/** What the 450 last saw of a unit. */
export interface UnitView {
  lines: number;
  sectoring: Sectoring;
  /** A format has timed one of its tracks (2.5.8.3.3). */
  isTimed: boolean;
}

export const NO_SECTORING: Sectoring = { slots: 0, slotBytes: 0, runtBytes: 0, bytesPerSecond: 0 };

/** The registers and RAM that the 450's parts share. */
export interface Board {
  readonly options: ControllerOptions;
  readonly host: Port<FromBoard>;
  /** The IOPB Relocation and Address Registers, low bytes first. */
  readonly pointer: number[];
  /** The CSR, less ADRM and DRDY. */
  csr: number;
  /** What the host was last told. */
  readonly shown: Lines;
  /** The code for a bad register access (01 or 03), which fails the IOPB in progress or the next; or 0. */
  accessError: number;
  sizes: readonly DriveSize[];
  readonly units: readonly UnitView[];
  /** The last drive selected. */
  unit: number;
  /** Whether the disk sequencer is at work, and when an IOPB last ended. */
  transferring: boolean;
  completedNs: number;
  /** The DMA cycles in a burst, from the latest IOPB. */
  throttle: number;
}

/** Assumed, for the first IOPB that is fetched. */
const FIRST_THROTTLE = 128;

export function idleBoard(options: ControllerOptions, host: Port<FromBoard>): Board {
  return {
    options,
    host,
    pointer: [0, 0, 0, 0],
    csr: 0,
    shown: { busy: false, irq: false },
    accessError: 0,
    sizes: DEFAULT_SIZES,
    units: Array.from({ length: UNITS }, () => ({ lines: 0, sectoring: NO_SECTORING, isTimed: false })),
    unit: 0,
    transferring: false,
    completedNs: 0,
    throttle: FIRST_THROTTLE,
  };
}

/** What power-up and INIT/ restore, beyond a Controller Reset (2.5.12). */
export function restoreDefaults(board: Board): void {
  board.sizes = DEFAULT_SIZES;
  board.unit = 0;
  for (const view of board.units) view.isTimed = false;
}

/** Leaves the board as at power-up. The manual does not say that this releases any drive. */
export function clearBoard(board: Board): void {
  restoreDefaults(board);
  board.pointer.fill(0);
  board.csr = board.accessError = 0;
  board.throttle = FIRST_THROTTLE;
  for (const view of board.units) clearView(view);
}

export function clearView(view: UnitView): void {
  view.lines = 0;
  view.sectoring = NO_SECTORING;
}

const READY_ON_CYLINDER = LINE.READY | LINE.ON_CYLINDER;

export function readCsr({ csr, options, units, unit }: Board): number {
  const isReady = (units[unit].lines & READY_ON_CYLINDER) === READY_ON_CYLINDER;
  return csr | (options.addressing === 24 ? CSR.ADRM : 0) | (isReady ? CSR.DRDY : 0);
}

export function isSet({ csr }: Board, bit: number): boolean {
  return (csr & bit) !== 0;
}

/** Brings `shown` up to date, and says whether it changed. */
export function latchLines(board: Board): boolean {
  const { shown } = board;
  const [busy, irq] = [isSet(board, CSR.GBSY), isSet(board, CSR.IPND)];
  if (busy === shown.busy && irq === shown.irq) return false;
  shown.busy = busy;
  shown.irq = irq;
  return true;
}

export function showLines(board: Board): void {
  if (latchLines(board)) board.host.send({ type: 'lines', busy: board.shown.busy, irq: board.shown.irq });
}
