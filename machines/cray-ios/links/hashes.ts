import { foldBoolean, foldFields, foldRecordEnd, foldListEnd } from '../../../shared/sim/message-hash.js';
import { foldSector, foldText, foldWord, textWord } from '../../../shared/sim/message-hash.js';
import type { FromChannel, ToChannel, ToMemory } from './channel.js';
import type { FromDrive, ToDrive } from './dcu-5-cable.js';

/** What `foldFields` gives for the usual messages, with their fields named in the order in which they are sent. */

const [FUNCTIONS, FLAGS, DMA_STORE] = ['functions', 'flags', 'dma-store'].map(textWord);
const [DRIVE_DONE, READ_DATA] = ['drive-done', 'read-data'].map(textWord);

const DIA = Array.from({ length: 17 }, (_, number) => textWord(`DIA:${number}`));

/** Comparing names costs less than looking one up. */
function foldFunctionName(hash: number, name: string): number {
  if (name === 'DIA:6') return foldWord(hash, DIA[6]);
  if (name === 'DIA:7') return foldWord(hash, DIA[7]);
  if (name === 'DIA:16') return foldWord(hash, DIA[16]);
  if (name === 'DIA:14') return foldWord(hash, DIA[14]);
  if (name === 'DIA:15') return foldWord(hash, DIA[15]);
  return foldText(hash, name);
}

export function foldToChannel(hash: number, message: ToChannel): number {
  if (message.type !== 'functions') return foldFields(hash, message);
  const { list, reply } = message;
  hash = foldWord(hash, FUNCTIONS);
  for (let i = 0; i < list.length; i++)
    hash = foldRecordEnd(foldWord(foldFunctionName(hash, list[i].type), list[i].acc));
  return foldBoolean(foldListEnd(hash), reply);
}

export function foldFromChannel(hash: number, message: FromChannel): number {
  if (message.type !== 'flags') return foldFields(hash, message);
  return foldBoolean(foldBoolean(foldBoolean(foldWord(hash, FLAGS), message.busy), message.done), message.interrupt);
}

export function foldToMemory(hash: number, message: ToMemory): number {
  if (message.type !== 'dma-store') return foldFields(hash, message);
  return foldSector(foldWord(foldWord(foldWord(hash, DMA_STORE), message.address), message.parcels), message.data);
}

export function foldToDrive(hash: number, message: ToDrive): number {
  const { type } = message;
  if (type !== 'read' && type !== 'write' && type !== 'seek' && type !== 'head-select')
    return foldFields(hash, message);
  return foldWord(foldWord(foldText(hash, type), message.busOut), message.serial);
}

export function foldFromDrive(hash: number, message: FromDrive): number {
  if (message.type === 'ready') return foldFields(hash, message);
  hash = foldWord(hash, message.type === 'drive-done' ? DRIVE_DONE : READ_DATA);
  hash = foldWord(foldWord(foldWord(hash, message.lines), message.busIn), message.serial);
  return message.type === 'drive-done' ? hash : foldSector(foldWord(hash, message.parcels), message.data);
}
