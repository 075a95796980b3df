import { type SectorValue, ZERO_SECTOR } from '../../../shared/disk/sector.js';
import type { Diagnosis } from '../../../shared/ecc/index.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { type ToDrive } from '../links/cable.js';
import type { DmaRequest } from '../links/multibus.js';
import { type Board, NO_SECTORING } from './board.js';
import { type Iopb, type Progress } from './iopb.js';
import { type Operation, type Transfer } from './operations.js';
import type { UnitCommand } from './unit.js';

export type SequencerCommand = { readonly type: 'transfer'; readonly iopb: Iopb } | { readonly type: 'reset' };

export interface TransferEnded {
  readonly type: 'transfer-ended';
}

export const CLEAN: Diagnosis = { kind: 'clean' };

export interface Input {
  readonly io: Io;
  readonly board: Board;
  readonly cables: readonly Port<ToDrive>[];
  readonly units: readonly Mailbox<UnitCommand>[];
  readonly dma: Mailbox<DmaRequest>;
  readonly firmware: Mailbox<TransferEnded>;
}

export interface Context extends Input, Transfer {
  operation: Operation;
  bytes: number;
  /** How many blocks the FIFO can hold. */
  capacity: number;
  /** The blocks that wait to be written. */
  readonly fifo: SectorValue[];
  /** How many blocks DMA has yet to finish. */
  moving: number;
  /** Where the transfer began, and how many blocks have since reached memory intact. */
  readonly start: Progress;
  delivered: number;
  /** The track that the last seek was for. */
  cylinder: number;
  head: number;
  /** The sector just read, and what its check bits say. */
  data: SectorValue;
  fieldNs: number;
  diagnosis: Diagnosis;
  /** The start of the use that observers have not been told of, and how long the IOPB waited for the sequencer. */
  unreportedNs: number;
  waitNs: number;
}

export function initialContext(input: Input): Context {
  return {
    ...input,
    iopb: undefined as unknown as Iopb,
    operation: undefined as unknown as Operation,
    sectoring: NO_SECTORING,
    format: input.board.options.format,
    isFirst: true,
    bytes: 0,
    capacity: 0,
    fifo: [],
    moving: 0,
    start: { cylinder: 0, head: 0, sector: 0, count: 0, moved: 0 },
    delivered: 0,
    cylinder: 0,
    head: 0,
    data: ZERO_SECTOR,
    fieldNs: 0,
    diagnosis: CLEAN,
    unreportedNs: 0,
    waitNs: 0,
  };
}
