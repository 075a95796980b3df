import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { octal } from '../../shared/text/numbers.js';
import { CHANNEL_KIND, DMA_KIND, type ChannelFunction } from './links/channel.js';
import type { DcuKind } from './host/dcu-kind.js';

function listOf(field: unknown): unknown[] {
  return Array.isArray(field) ? field : [];
}

function describeFlags({ busy, done, interrupt }: TraceLine): string {
  return [busy && 'Busy', done && 'Done', interrupt && 'interrupt'].filter(Boolean).join(', ') || 'flags clear';
}

function describeChannel(kinds: readonly DcuKind[], line: TraceLine): string | undefined {
  if (line.type === 'master-clear') return 'Master Clear';
  if (line.type === 'flags') return describeFlags(line);
  if (line.type === 'reply')
    return [...listOf(line.values).map((acc) => `A = ${octal(acc)}`), describeFlags(line)].join(', ');
  if (line.type !== 'functions') return undefined;
  const functions = listOf(line.list).map((item) => {
    const fn = {
      type: String((item as ChannelFunction | null)?.type),
      acc: Number((item as ChannelFunction | null)?.acc),
    };
    return kinds.find((kind) => kind.functions.includes(fn.type))?.describeFunction(fn) ?? fn.type;
  });
  return functions.join('; ');
}

function describeDma(line: TraceLine): string | undefined {
  if (line.type === 'dma-data') return `data from Local Memory for channel ${Number(line.slot)}`;
  if (line.type !== 'dma-store' && line.type !== 'dma-fetch') return undefined;
  return `${line.type === 'dma-store' ? 'store' : 'fetch'} ${Number(line.parcels)} parcels at ${octal(line.address)}`;
}

export function describeCrayIos(kinds: readonly DcuKind[], line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link === CHANNEL_KIND) return describeChannel(kinds, line);
  if (link === DMA_KIND) return describeDma(line);
  return kinds.find((kind) => kind.controller.cable.kind === link)?.describeCable(line);
}

/** The functions that set Busy and clear Done, and those that clear both. The DCU says nothing until they end. */
const STARTS = /^(DIA:(1|2|3|4|5|17)|DKA:(1|2|3|5))$/;
const CLEARS = /^D[IK]A:0$/;

export function crayIosSignals(line: TraceLine): Record<string, boolean> | undefined {
  if (kindOf(line.subject) !== CHANNEL_KIND) return undefined;
  if (line.type === 'flags' || line.type === 'reply') return { busy: line.busy === true, done: line.done === true };
  const types = listOf(line.list).map((item) => String((item as ChannelFunction | null)?.type));
  const last = types.findLast((type) => STARTS.test(type) || CLEARS.test(type));
  return last === undefined ? undefined : { busy: STARTS.test(last), done: false };
}
