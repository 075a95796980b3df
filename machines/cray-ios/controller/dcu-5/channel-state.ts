import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import type { PowerEvent } from '../../../common/controller-power.js';
import {
  DIA_MODE,
  DIA_TRANSFER,
  PACKET_PARCELS,
  WRITE,
  type DIA_FUNCTIONS,
  type DriveFunctionName,
} from '../../codes.js';
import {
  PARCEL_MASK,
  SECTOR_BYTES,
  SECTOR_PARCELS,
  type ChannelFunction,
  type FromMemory,
  type ToChannel,
} from '../../links/channel.js';
import type { FromDrive, ToDrive } from '../../links/dcu-5-cable.js';
import type { ChannelWiring } from '../channels.js';
import { bookPort, movingNs } from '../dma-port.js';

/** The registers of one DCU-5 channel, and the work behind its chart. */

/** Memory ignores an address's two low bits (DIA:14). */
const ADDRESS_BITS = 0o177774;
const SERIAL_BITS = 0o177777;
/** A data field lasts at least this share of its sector (figures 3-1 and 4-1). */
const DATA_SHARE = 0.9;

export type ChannelEvent =
  ToChannel | ChannelFunction<(typeof DIA_FUNCTIONS)[number]> | FromDrive | FromMemory | PowerEvent;

export interface ChannelInput extends ChannelWiring<ChannelEvent, ToDrive> {
  /** How long one of its drive's sectors takes to pass. */
  readonly sectorNs: number;
}

export interface ChannelRegisters extends ChannelInput {
  busy: boolean;
  done: boolean;
  interruptEnabled: boolean;
  /** A chained sector has ended. */
  sectorInterrupt: boolean;
  status0: number;
  status1: number;
  mode: number;
  /** Local Memory Address Registers 0 and 1, and the one that the sector under way uses. */
  readonly address: number[];
  register: number;
  /** The bus-out and serial of the last drive function. */
  parameter: number;
  serial: number;
  /** The drive has been given a write, and has not answered since. */
  isWriteOutstanding: boolean;
  /** What DIA:16 has queued, or -1. */
  nextParameter: number;
  /** The block that is moving to or from Local Memory, how long a store waits for the port, and its end. */
  blockAddress: number;
  parcels: number;
  data: SectorValue;
  waitNs: number;
  storedAtNs: number;
  /** Fetches that memory has yet to answer. All but the last are for functions that were cut short. */
  fetches: number;
  /** How long the DMA port has held this function up. */
  heldUpNs: number;
  /** The last sector written in buffer echo mode. Buffers A and B hold its second half. */
  echoed: SectorValue;
  /** What this list of functions has loaded into the accumulator. */
  values: number[];
}

export function clearedChannel(input: ChannelInput): ChannelRegisters {
  return {
    ...input,
    busy: false,
    done: false,
    interruptEnabled: false,
    sectorInterrupt: false,
    status0: 0,
    status1: 0,
    mode: 0,
    address: [0, 0],
    register: 0,
    parameter: 0,
    serial: 0,
    isWriteOutstanding: false,
    nextParameter: -1,
    blockAddress: 0,
    parcels: 0,
    data: ZERO_SECTOR,
    waitNs: 0,
    storedAtNs: 0,
    fetches: 0,
    heldUpNs: 0,
    echoed: ZERO_SECTOR,
    values: [],
  };
}

function isInterrupting({ interruptEnabled, done, sectorInterrupt }: ChannelRegisters): boolean {
  return interruptEnabled && (done || sectorInterrupt);
}

export function sendFlags(channel: ChannelRegisters): void {
  channel.iop.send({ type: 'flags', busy: channel.busy, done: channel.done, interrupt: isInterrupting(channel) });
}

export function answer(channel: ChannelRegisters): void {
  const { values, busy, done } = channel;
  channel.iop.send({ type: 'reply', values, busy, done, interrupt: isInterrupting(channel) });
  channel.values = [];
}

/** Carries out a function that leaves Busy and Done alone, or says that it is not one. */
function moveRegister(channel: ChannelRegisters, { type, acc }: ChannelFunction): boolean {
  if (type === 'DIA:6') channel.interruptEnabled = channel.sectorInterrupt = false;
  else if (type === 'DIA:7') channel.interruptEnabled = true;
  else if (type === 'DIA:14') channel.address[0] = acc;
  else if (type === 'DIA:15') channel.address[1] = acc;
  else if (type === 'DIA:16') channel.nextParameter = acc;
  else if (type === 'DIA:10') channel.values.push(channel.address[0]);
  else if (type === 'DIA:11') channel.values.push(channel.address[1]);
  else if (type === 'DIA:12') channel.values.push(channel.status0);
  else if (type === 'DIA:13') channel.values.push(channel.status1);
  else return false;
  return true;
}

/** Takes a list in order. A function that starts or clears a sequence is an event for the chart, and the rest follow it. */
export function decode(channel: ChannelRegisters, list: readonly ChannelFunction[], reply: boolean): void {
  for (let at = 0; at < list.length; at++) {
    if (moveRegister(channel, list[at])) continue;
    channel.self.post(list[at] as ChannelEvent);
    if (reply || at + 1 < list.length) channel.self.post({ type: 'functions', list: list.slice(at + 1), reply });
    return;
  }
  if (reply) answer(channel);
}

export function sendFunction(channel: ChannelRegisters, type: DriveFunctionName, busOut: number): void {
  const serial = (channel.serial = (channel.serial + 1) & SERIAL_BITS);
  channel.parameter = busOut;
  if (type === 'write') channel.isWriteOutstanding = true;
  if ((channel.mode & (DIA_MODE.FUNCTION_PARITY | DIA_MODE.BUS_OUT_PARITY)) === 0)
    channel.cable.send({ type, busOut, serial });
  else {
    const badFunctionParity = (channel.mode & DIA_MODE.FUNCTION_PARITY) !== 0;
    const badBusOutParity = (channel.mode & DIA_MODE.BUS_OUT_PARITY) !== 0;
    channel.cable.send({ type: 'garbled', sent: type, busOut, serial, badFunctionParity, badBusOutParity });
  }
}

function beginBlock(channel: ChannelRegisters, parcels: number): void {
  channel.blockAddress = channel.address[channel.register] & ADDRESS_BITS;
  channel.parcels = parcels;
}

/** Whether one more sector could move within a sector's time. */
export function portKeepsUp({ dma, io, sectorNs }: ChannelRegisters): boolean {
  return Math.max(dma.drainedAtNs - io.nowNs, 0) + movingNs(SECTOR_PARCELS) <= sectorNs;
}

/** All but the last packet of a read went to memory as it came, unless the port cannot keep up. */
export function beginStore(channel: ChannelRegisters, parcels: number, data: SectorValue): void {
  const waitNs = bookPort(channel.dma, channel.io, parcels, PACKET_PARCELS, channel.sectorNs);
  beginBlock(channel, parcels);
  channel.data = data;
  channel.waitNs = waitNs;
  channel.storedAtNs = channel.io.nowNs + waitNs + movingNs(PACKET_PARCELS);
}

/** Buffers A and B are read twice over (table 3-14), with no disk to hide the time that it takes. */
export function beginEcho(channel: ChannelRegisters): void {
  bookPort(channel.dma, channel.io, SECTOR_PARCELS, PACKET_PARCELS);
  beginBlock(channel, SECTOR_PARCELS);
  channel.data = sectorOf(bytesOf(channel.echoed, SECTOR_BYTES).copyWithin(0, SECTOR_BYTES / 2));
  channel.storedAtNs = channel.dma.drainedAtNs;
}

/**
 * The block comes as one message, which the drive needs by the field's end. A sector is fetched at once if the port will have
 * moved it all by then, and otherwise when it has.
 */
export function fetchBlock(channel: ChannelRegisters, parcels: number): void {
  const { dma, io, slot } = channel;
  bookPort(dma, io, parcels, PACKET_PARCELS);
  beginBlock(channel, parcels);
  channel.fetches++;
  const movedInNs = dma.drainedAtNs - io.nowNs;
  const isForDisk = parcels === SECTOR_PARCELS && !(channel.mode & DIA_MODE.BUFFER_ECHO);
  const isInTime = isForDisk && movedInNs <= DATA_SHARE * channel.sectorNs;
  channel.memory.send({ type: 'dma-fetch', address: channel.blockAddress, parcels, slot }, isInTime ? 0 : movedInNs);
}

export function advanceAddress(channel: ChannelRegisters): void {
  channel.address[channel.register] = (channel.blockAddress + channel.parcels) & PARCEL_MASK;
}

export function parcelsToWrite(parameter: number): number {
  const option = parameter & DIA_TRANSFER.OPTION;
  return option >= WRITE.ID && option <= WRITE.BUFFER ? PACKET_PARCELS : SECTOR_PARCELS;
}
