import type { SectorValue } from '../../../shared/disk/sector.js';
import type { TraceLine } from '../../../shared/sim/link.js';
import { US } from '../../../shared/sim/time.js';

/**
 * What passes between a controller and a drive that records with four heads at once: the CDC 819, and the DD-29. The
 * controllers count sectors and check data themselves; here the drive does that for them, so that a sector is one message.
 */

export const CABLE_NS = 50;
/** Assumed, for a function with no stated time and no motion: from the order to the answer, at the controller. */
export const FUNCTION_TIME_NS = 5 * US;
/** Switching head groups (HR-0077 section 2, DKA:4). */
export const HEAD_SWITCH_NS = 6 * US;

export const SECTOR_PARCELS = 2048;
export const SECTOR_BYTES = 2 * SECTOR_PARCELS;
export const CHECK_PARCELS = 8;
export const CHECK_BYTES = 2 * CHECK_PARCELS;

/** The drive's fault register (HR-0077 table 2-3, bits 0-8). */
export const FAULT = {
  OFF_CYLINDER: 0o001,
  CONFLICT: 0o002,
  MULTIPLE_HEADS: 0o004,
  WRITE_FAULTS: 0o170,
  SEEK_ERROR: 0o200,
  ADDRESS_ERROR: 0o400,
};

/** The drive's interlock register (HR-0077 table 2-4), less the bits of physical failures. */
export const INTERLOCK = {
  NOT_UP_TO_SPEED: 0o02,
  HEADS_NOT_LOADED: 0o04,
  FIRST_SEEK: 0o10,
  START_SWITCH_OFF: 0o20,
  OFF_CYLINDER: 0o40,
};

/** A margin selection. Only the 819's controller selects a strobe this way. */
export const MARGIN = { AMOUNT: 0o037, OFFSET: 0o077, EARLY_AND_LATE: 0o300 };

/** How a sector is read or written. */
export const MODE = {
  /** The field begins at the ID. */
  FORMAT: 0o001,
  /** Deliver the check parcels in place of the data. */
  CHECK_CODE: 0o002,
  EARLY: 0o004,
  LATE: 0o010,
  ZERO_CHECK: 0o020,
  /** The ID must name this sector. Otherwise the servo counter alone finds it. */
  VERIFY: 0o040,
  /** Look at neither the ID nor the check bits. */
  UNCHECKED: 0o100,
};

export type Register = 'fault' | 'cylinder' | 'head' | 'offset' | 'difference' | 'interlock' | 'sector';

/** An answer bears its order's `tag`, so that a controller can ignore one that it no longer waits for. */
export interface Tagged<T extends string> {
  readonly type: T;
  readonly tag: number;
}

/** Answered by `status`, except that `select-head` has no answer, and `read-id`, whose value is a head, has `id`. */
export interface Order extends Tagged<OrderName> {
  readonly value: number;
}

export type OrderName =
  | 'reserve'
  | 'release'
  | 'clear-faults'
  | 'return-to-zero'
  | 'select-cylinder'
  | 'select-head'
  | 'select-margin'
  | 'read-id';

/** The value of a `reserve` that selects no head. */
export const SAME_HEAD = -1;

export interface TransferOrder<T extends string = 'read' | 'write'> extends Tagged<T> {
  readonly head: number;
  readonly sector: number;
  readonly mode: number;
}

export type ToDrive =
  | Order
  | TransferOrder<'read'>
  | (Tagged<'read-register'> & { readonly register: Register })
  | (TransferOrder<'write'> & { readonly data: SectorValue })
  /** `stop` drops the read and write gates. `keep-reading` says that a sector being read ahead is now wanted. */
  | Tagged<'stop' | 'keep-reading'>;

/** `held` says whether the asking port has the reservation, and `failed` that the drive would not do it. */
export type Status = Tagged<'status'> & { readonly held: boolean; readonly failed: boolean; readonly value: number };

/** `syndromes` has each head's Fire code generator, or is empty if all four are clear. */
export type ReadData = Tagged<'read-data'> & { readonly data: SectorValue; readonly syndromes: readonly number[] };

export type Failure = 'fault' | 'no-id';

export type FromDrive =
  | Status
  | ReadData
  /** The port lacks the reservation that the order needs, or the other port has it. */
  | Tagged<'not-selected'>
  | (Tagged<'id'> & { readonly id: number; readonly faults: number })
  /** The controller may refill its buffer. The sector ends in `tailNs`, and an order before then would tear it. */
  | (Tagged<'writing'> & { readonly tailNs: number })
  /** The sector has ended. Only a drive that says `writing` before the data begins says this too. */
  | Tagged<'written'>
  | (Tagged<'failed'> & { readonly cause: Failure })
  /** To both ports, when a return to zero ends. */
  | { readonly type: 'on-cylinder'; readonly failed: boolean };

/** Whether `event` is the answer to the order that bore `tag`. */
export function answers(event: object, tag: number): boolean {
  return (event as Tagged<string>).tag === tag;
}

const FAILURES = new Map<unknown, string>([
  ['fault', 'drive fault'],
  ['no-id', 'sector ID not found'],
]);

/** A message on the cable. `show` writes a register in the manual's base. */
export function describeCable(line: TraceLine, show: (value: unknown) => string): string | undefined {
  const value = Number(line.value);
  switch (line.type) {
    case 'reserve':
    case 'release':
      return `${line.type} unit`;
    case 'clear-faults':
    case 'return-to-zero':
    case 'keep-reading':
    case 'not-selected':
      return line.type.replaceAll('-', ' ');
    case 'select-cylinder':
      return `select cylinder ${value}`;
    case 'select-head':
      return `select head group ${value}`;
    case 'select-margin':
      return `select margin ${show(value)}`;
    case 'read-id':
      return `read the next ID of head group ${value}`;
    case 'read-register':
      return `read the ${String(line.register)} register`;
    case 'read':
    case 'write': {
      const modes = Object.entries(MODE).filter(([, bit]) => Number(line.mode) & bit);
      const words = modes.map(([name]) => `, ${name.toLowerCase().replace('_', ' ')}`).join('');
      return `${line.type} head group ${Number(line.head)}, sector ${Number(line.sector)}${words}`;
    }
    case 'stop':
      return 'drop the read and write gates';
    case 'status':
      return `status ${show(value)}${line.held ? ', reserved' : ''}${line.failed ? ', fault' : ''}`;
    case 'id':
      return `ID ${show(line.id)}`;
    case 'read-data':
      return `read data${Array.isArray(line.syndromes) && line.syndromes.length > 0 ? ', checkword error' : ''}`;
    case 'writing':
    case 'written':
      return line.type;
    case 'failed':
      return FAILURES.get(line.cause);
    case 'on-cylinder':
      return line.failed ? 'return to zero failed' : 'on cylinder';
    default:
      return undefined;
  }
}
