import { ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import type { PowerEvent } from '../../../common/controller-power.js';
import {
  HEAD_SWITCH_NS,
  type FromDrive,
  type OrderName,
  type Status,
  type ToDrive,
} from '../../../common/parallel-head-drive/cable.js';
import { HEAD_STATUS, SELECT, selectionOf, type DKA_FUNCTIONS } from '../../codes.js';
import type { ChannelFunction, FromMemory, ToChannel } from '../../links/channel.js';
import type { ChannelWiring } from '../channels.js';

/** The registers of a DCU-4 channel, which the manual calls an interface, and the wiring behind its chart. */

export type ChannelEvent =
  | ToChannel
  | ChannelFunction<(typeof DKA_FUNCTIONS)[number]>
  | { readonly type: 'answer' | 'order-due' | 'write-ended' }
  | PowerEvent
  | FromDrive
  | FromMemory;

export interface ChannelInput extends ChannelWiring<ChannelEvent, ToDrive> {
  /** Of the drive in this slot. */
  readonly heads: number;
  readonly sectorNs: number;
}

interface HeldOrder {
  readonly message: ToDrive;
  readonly dueNs: number;
  readonly request: number;
}

const ORDER_DUE = { type: 'order-due' };
const WRITE_ENDED = { type: 'write-ended' };

export interface ChannelRegisters extends ChannelInput {
  busy: boolean;
  done: boolean;
  interruptEnabled: boolean;
  address: number;
  status: number;
  errors: number;
  /** The function under way: its accumulator, the tag of its orders, and whether it must end with Busy set. */
  parameter: number;
  tag: number;
  isFailing: boolean;
  /** The head group selected, and the one that DKA:4 has stacked, or -1. */
  head: number;
  nextHead: number;
  /** Orders wait for this time: a head switch, or the end of a sector that is still being written. */
  cableFreeNs: number;
  readonly heldOrders: HeldOrder[];
  /** When the last buffer of the latest write is on the disk. */
  writeEndNs: number;
  isEchoing: boolean;
  echoBuffers: SectorValue;
  /** What is on its way to or from Local Memory, and how long that will take. */
  parcels: number;
  data: SectorValue;
  movingNs: number;
  isDataLost: boolean;
  /** What this list of functions has loaded into the accumulator. */
  values: number[];
}

export function clearedChannel(input: ChannelInput): ChannelRegisters {
  return {
    ...input,
    busy: false,
    done: false,
    interruptEnabled: false,
    address: 0,
    status: 0,
    errors: 0,
    parameter: 0,
    tag: 0,
    isFailing: false,
    head: 0,
    nextHead: -1,
    cableFreeNs: 0,
    heldOrders: [],
    writeEndNs: 0,
    isEchoing: true,
    echoBuffers: ZERO_SECTOR,
    parcels: 0,
    data: ZERO_SECTOR,
    movingNs: 0,
    isDataLost: false,
    values: [],
  };
}

export function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

/** A read or write is sent ahead of its time, which saves a timer, since a `stop` behind it can still undo it. */
export function sendToDrive({ cable, cableFreeNs, heldOrders, io }: ChannelRegisters, message: ToDrive): void {
  const waitNs = Math.max(cableFreeNs - io.nowNs, 0);
  if (heldOrders.length === 0) {
    if (waitNs === 0 || message.type === 'read' || message.type === 'write') return cable.send(message, waitNs);
    io.setTimer(ORDER_DUE, waitNs);
  }
  heldOrders.push({ message, dueNs: cableFreeNs, request: io.request });
}

export function sendDueOrders({ cable, heldOrders, io }: ChannelRegisters): void {
  while (heldOrders.length > 0 && heldOrders[0].dueNs <= io.nowNs) {
    const { message, request } = heldOrders.shift() as HeldOrder;
    io.request = request;
    cable.send(message);
  }
  if (heldOrders.length > 0) io.setTimer(ORDER_DUE, heldOrders[0].dueNs - io.nowNs);
}

/** Drops the gates at once, even in a write's last buffer, and forgets the orders that wait. */
export function stopDriveNow({ cable, cableFreeNs, heldOrders, io, tag }: ChannelRegisters): void {
  heldOrders.length = 0;
  cable.send({ type: 'stop', tag });
  if (cableFreeNs > io.nowNs) cable.send({ type: 'stop', tag }, cableFreeNs - io.nowNs);
}

export function order(context: ChannelRegisters, type: OrderName, value = 0): void {
  sendToDrive(context, { type, tag: context.tag, value });
}

/** Holds orders back for `durationNs` more. */
export function holdCable(context: ChannelRegisters, durationNs: number): void {
  context.cableFreeNs = Math.max(context.cableFreeNs, context.io.nowNs) + durationNs;
}

export function switchStackedHead(context: ChannelRegisters): void {
  if (context.nextHead < 0) return;
  order(context, 'select-head', context.nextHead);
  holdCable(context, HEAD_SWITCH_NS);
  if (context.nextHead < context.heads) context.head = context.nextHead;
  context.nextHead = -1;
}

/** A write is in progress until its last buffer is out, and until then another DKA:4 replaces the stacked head group. */
export function switchHeadAfterWrite(context: ChannelRegisters): void {
  const { io, writeEndNs, nextHead } = context;
  if (nextHead >= 0 && io.nowNs < writeEndNs) io.setTimer(WRITE_ENDED, writeEndNs - io.nowNs);
  else switchStackedHead(context);
}

/** What a status request puts in the Status Response register. */
export function statusResponse({ parameter, errors }: ChannelRegisters, { held, value }: Status): number {
  const selection = selectionOf(parameter);
  if (selection === SELECT.HEAD) return held ? HEAD_STATUS.CAPACITY_600_MB | HEAD_STATUS.RESERVED | value : 0;
  return selection === SELECT.ERROR_FLAGS ? value | errors : value;
}
