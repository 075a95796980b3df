import type { SectorValue } from '../../../../shared/disk/sector.js';
import {
  HEAD_SWITCH_NS,
  type FromDrive,
  type OrderName,
  type Status,
  type ToDrive,
} from '../../../common/parallel-head-drive/cable.js';
import type { ChannelWiring } from '../channels.js';
import type { ChannelFunction, FromMemory, ToChannel } from '../../links/channel.js';
import { HEAD_STATUS, SELECT, selectionOf, type DKA_FUNCTIONS } from '../../codes.js';

/** The registers of a DCU-4 channel, which the manual calls an interface, and the wiring behind its chart. */

export type ChannelEvent =
  ToChannel | ChannelFunction<(typeof DKA_FUNCTIONS)[number]> | { readonly type: 'answer' } | FromDrive | FromMemory;

export interface ChannelInput extends ChannelWiring<ChannelEvent, ToDrive> {
  /** Of the drive in this slot. */
  readonly heads: number;
  readonly sectorNs: number;
}

export interface Interface extends ChannelInput {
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

export function accOf(event: ChannelEvent): number {
  return (event as ChannelFunction).acc;
}

export function sendToDrive({ cable, cableFreeNs, io }: Interface, message: ToDrive): void {
  cable.send(message, Math.max(cableFreeNs - io.nowNs, 0));
}

export function order(context: Interface, type: OrderName, value = 0): void {
  sendToDrive(context, { type, tag: context.tag, value });
}

/** Holds orders back for `durationNs` more. */
export function holdCable(context: Interface, durationNs: number): void {
  context.cableFreeNs = Math.max(context.cableFreeNs, context.io.nowNs) + durationNs;
}

export function switchStackedHead(context: Interface): void {
  if (context.nextHead < 0) return;
  order(context, 'select-head', context.nextHead);
  holdCable(context, HEAD_SWITCH_NS);
  if (context.nextHead < context.heads) context.head = context.nextHead;
  context.nextHead = -1;
}

/** What a status request puts in the Status Response register. */
export function statusResponse({ parameter, errors }: Interface, { held, value }: Status): number {
  const selection = selectionOf(parameter);
  if (selection === SELECT.HEAD) return held ? HEAD_STATUS.CAPACITY_600_MB | HEAD_STATUS.RESERVED | value : 0;
  return selection === SELECT.ERROR_FLAGS ? value | errors : value;
}
