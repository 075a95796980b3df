import type { Mailbox } from '../../../shared/sim/actor.js';
import type { FaultEvent } from '../../common/spec.js';
import { blankIopb, physicalAddress, REGISTER, wordAt } from '../codes.js';
import type { FromMemory } from '../links/multibus.js';
import * as chains from './chain.js';
import { type Chain, type ChainContext } from './chain.js';
import { type DmaCommand } from './dma.js';
import * as iopbs from './iopb.js';
import { type Iopb } from './iopb.js';
import { type PowerEvent, type RegisterEvent } from './registers.js';
import type { SequencerCommand, TransferEnded } from './sequencer-state.js';
import type { Positioned, Sensed } from './unit.js';

/** The commands of 2.4.1, in the order of their codes. The firmware posts one to itself to execute an IOPB. */
export const COMMAND_EVENTS = (
  [
    'nop',
    'write',
    'read',
    'write-track-headers',
    'read-track-headers',
    'seek',
    'drive-reset',
    'write-format',
    'read-header-data-ecc',
    'read-drive-status',
    'write-header-data-ecc',
    'set-drive-size',
    'self-test',
    'dma-test',
    'buffer-load',
    'buffer-dump',
  ] as const
).map((type) => ({ type }));

type CommandEvent = (typeof COMMAND_EVENTS)[number];

export type FirmwareEvent =
  RegisterEvent | FromMemory | Positioned | Sensed | TransferEnded | FaultEvent | CommandEvent;

export interface Input extends Omit<ChainContext, 'chain'> {
  readonly self: Mailbox<CommandEvent>;
  readonly registers: Mailbox<PowerEvent>;
  readonly dma: Mailbox<DmaCommand>;
  readonly sequencer: Mailbox<SequencerCommand>;
}

export interface Context extends Input {
  readonly chain: Chain;
  /** The IOPB being executed, or else the last. */
  iopb: Iopb;
  /** An IOPB of this chain had IEN. */
  interruptsAtEnd: boolean;
  /** The latest IOPB had both IEN and IEI. */
  interruptsEach: boolean;
  /** The last completion raised IPND, so the chain's end need not. */
  hasInterrupted: boolean;
  /** Set by Maintenance Buffer Load. */
  bufferAddress: number;
  /** The codes of the self tests that would fail. */
  readonly failingTests: number[];
  /** How many of the host's power losses are in force. */
  powerLosses: number;
}

export function initialContext(input: Input): Context {
  return {
    ...input,
    chain: chains.emptyChain(),
    iopb: iopbs.iopbOf(0, blankIopb(), 0),
    interruptsAtEnd: false,
    interruptsEach: false,
    hasInterrupted: false,
    bufferAddress: 0,
    failingTests: [],
    powerLosses: 0,
  };
}

/** The physical address of a byte of the IOPB at `offset` (2.2.3). */
export function iopbAddress({ board }: Context, offset: number, byte = 0): number {
  return physicalAddress(board.options.addressing, wordAt(board.pointer, REGISTER.RELOCATION_LOW), offset + byte);
}
