import { setup } from 'xstate';
import { bytesOf, sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { MS, US } from '../../../shared/sim/time.js';
import {
  BLOCK_BYTES,
  BYTE_MASK,
  COMMAND,
  commandOf,
  DEVICES,
  ERROR,
  FIRST_SPECIAL_DEVICE,
  MOUNT,
  UNITS,
  VOLUME,
} from '../codes.js';
import * as disk from '../drive/control-data.js';
import { listOf } from '../links/bus.js';
import type { AccessReport, AccessRequest } from './disk-access-state.js';
import type { Context, FirmwareEvent, Input } from './firmware-state.js';
import * as ram from './registers.js';
import type { PhysicalAddress, Volume } from './registers.js';

/** The guards, delays and actions of the chart in `firmware.ts`. */

/** Assumed: the manual gives no times. */
const COMMAND_NS = 200 * US;
export const SELF_TEST_NS = 100 * MS;
const READY_POLL_NS = 10 * MS;

type EntryPlace = NonNullable<Volume['place']>;

const NO_VOLUME_DATA = new Array<number>(disk.ENTRY_BYTES).fill(0);

function firstWord({ words }: Context): number {
  return listOf(words)[0];
}

function deviceWord(context: Context): number {
  return context.command.name === 'MOUNT VOLUME' ? firstWord(context) & MOUNT.DEVICE : firstWord(context);
}

function dataOf(event: FirmwareEvent): SectorValue {
  return (event as AccessReport).data;
}

function access(context: Context, op: AccessRequest['op'], address: PhysicalAddress, data?: SectorValue): void {
  context.access.post({ type: 'access', op, address, data: data ?? context.registers.buffer });
}

function wantedEntry(context: Context, block: SectorValue): disk.DirectoryEntry | undefined {
  const [options, ...name] = listOf(context.words);
  return disk
    .activeEntries(block)
    .find(({ bytes }) =>
      options & MOUNT.STARTUP
        ? bytes[disk.ENTRY.FLAGS] & VOLUME.STARTUP
        : name.every((word, at) => (word & BYTE_MASK) === bytes[at]),
    );
}

function isUpdate({ command }: Context): boolean {
  return command.name === 'UPDATE VOLUME DATA';
}

/** The volume whose entry UPDATE VOLUME DATA or a first WRITE is changing, and what the entry becomes. */
function changingVolume(context: Context): Volume {
  const { registers } = context;
  return registers.devices[isUpdate(context) ? deviceWord(context) : registers.device] as Volume;
}

function changedEntry(context: Context, entry: readonly number[]): number[] {
  return isUpdate(context) ? ram.updatedEntry(entry, listOf(context.words).slice(1)) : ram.modifiedEntry(entry);
}

export const firmwareSetup = setup({
  types: {} as { context: Context; input: Input; events: FirmwareEvent },
  guards: {
    takesWords: ({ context }) => context.command.direction === 'out',
    givesWords: ({ context }) => context.command.direction === 'in',
    isNormalMode: ({ context }) => !context.registers.special,
    isNoDevice: ({ context }) => deviceWord(context) >= DEVICES,
    isSpecialDevice: ({ context }) => deviceWord(context) >= FIRST_SPECIAL_DEVICE,
    isDeviceEmpty: ({ context }) => context.registers.devices[deviceWord(context)] === null,
    isBlockTooHigh: ({ context: { registers, words } }) =>
      !ram.hasBlock(ram.namedVolume(registers) as Volume, ram.blockNumberOf(listOf(words))),
    hasNoAddress: ({ context }) => context.registers.address === null,
    isSpecialAddress: ({ context: { registers } }) => registers.physical || registers.device >= FIRST_SPECIAL_DEVICE,
    isAccessDenied: ({ context: { registers, command } }) => {
      const volume = ram.addressedVolume(registers);
      return volume !== null && !(volume.access & (command.name === 'READ' ? VOLUME.READ : VOLUME.WRITE));
    },
    isRead: ({ context }) => context.command.name === 'READ',
    isUpdate: ({ context }) => isUpdate(context),
    isUnmodifiedVolume: ({ context }) => {
      const volume = ram.addressedVolume(context.registers);
      return volume !== null && volume.place !== null && !(volume.entry[disk.ENTRY.FLAGS] & VOLUME.MODIFIED);
    },
    hasNoSequence: ({ context }) => context.registers.sequence === null,
    isNoDirectory: ({ event }) => !disk.isDirectory(dataOf(event)),
    hasWantedEntry: ({ context, event }) => wantedEntry(context, dataOf(event)) !== undefined,
    hasEntries: ({ event }) => disk.activeEntries(dataOf(event)).length > 0,
    hasMoreBlocks: ({ context }) => context.block < disk.LAST_DIRECTORY_BLOCK,
    hasMoreUnits: ({ context }) => context.unit < UNITS - 1,
    isUnitUnavailable: ({ context, event }) =>
      event.type === 'access-failed' && event.error === ERROR.UNIT && !context.registers.units[context.unit].found,
    isUnitSpinningUp: ({ context }) => context.registers.lines?.spinningUp === true,
    hasListedAny: ({ context }) => context.listed,
    hasFoundAny: ({ context }) => context.registers.units.some(({ found }) => found),
  },
  delays: { commandTime: COMMAND_NS, selfTestTime: SELF_TEST_NS, readyPollTime: READY_POLL_NS },
  actions: {
    latchCommand: ({ context, event }) => {
      if (event.type !== 'command') return;
      const { name } = (context.command = commandOf(event.code));
      if (name !== 'GET ERROR' && name !== 'TEST ERROR') context.registers.error = ERROR.NONE;
    },
    askForWords: ({ context }) => context.bus.post({ type: 'take', count: context.command.words }),
    keepWords: ({ context, event }) => {
      if (event.type === 'words-moved') context.words = event.words;
    },
    dispatch: ({ context }) => context.self.post({ type: context.command.name }),
    fail: ({ context }, error: number) => void (context.registers.error = error),
    keepDiskError: ({ context, event }) => void (context.registers.error ||= (event as AccessReport).error),
    finish: ({ context }) => context.bus.post({ type: 'finish', error: context.registers.error !== ERROR.NONE }),

    setMode: ({ context }, mode: 'normal' | 'special') => void (context.registers.special = mode === 'special'),
    setRetryCount: ({ context }) => void (context.registers.retryCount = firstWord(context) & BYTE_MASK),
    setSequence: ({ context }) => void (context.registers.sequence = ram.sequenceOf(listOf(context.words))),
    setPhysicalAddress: ({ context: { registers, words } }) => {
      registers.address = registers.lastAddressed = ram.physicalAddressOf(listOf(words));
      registers.physical = true;
    },
    forgetDevice: ({ context }) => ram.nameDevice(context.registers, ram.NO_DEVICE),
    nameDevice: ({ context }) => ram.nameDevice(context.registers, deviceWord(context)),
    emptyDevice: ({ context }) => void (context.registers.devices[deviceWord(context)] = null),
    setBlock: ({ context: { registers, words } }) => {
      const volume = ram.namedVolume(registers) as Volume;
      registers.lastAddressed = ram.addressBlock(registers, volume, ram.blockNumberOf(listOf(words)));
    },

    fillWithBytes: ({ context }) => void (context.registers.buffer = ram.blockOfBytes(context.words)),
    fillWithWords: ({ context }) => void (context.registers.buffer = ram.blockOfWords(context.words)),
    fillFromDisk: ({ context, event }) => void (context.registers.buffer = dataOf(event)),
    giveBytes: ({ context }) => context.bus.post({ type: 'give', words: context.registers.buffer }),
    giveWords: ({ context }) => context.bus.post({ type: 'give', words: ram.wordsOfBlock(context.registers.buffer) }),
    giveError: ({ context }) => context.bus.post({ type: 'give', words: [context.registers.error] }),
    giveStatus: ({ context }) => context.bus.post({ type: 'give', words: ram.statusWords(context.registers) }),
    giveVolumeData: ({ context }) => {
      const volume = ram.namedVolume(context.registers);
      const words = volume ? ram.entryWords(volume.entry, volume.unit, volume.access) : NO_VOLUME_DATA;
      context.bus.post({ type: 'give', words });
    },
    giveEntries: ({ context: { bus, registers, unit } }) => {
      const words = disk.activeEntries(registers.buffer).flatMap(({ bytes }) => ram.entryWords(bytes, unit, 0));
      bus.post({ type: 'give', words });
    },

    accessAddress: ({ context }, op: AccessRequest['op']) =>
      access(context, op, context.registers.address as PhysicalAddress),
    senseUnit: ({ context }) => access(context, 'sense', context.registers.lastAddressed),
    restoreUnit: ({ context }) => {
      const { unit } = context.registers.address ?? context.registers.lastAddressed;
      access(context, 'restore', ram.controlAddress(unit, 0));
    },

    startAtBlock: ({ context }, block: number) => void (context.block = block),
    nextBlock: ({ context }) => void context.block++,
    startAtUnit0: ({ context }) => {
      context.unit = 0;
      context.listed = false;
    },
    nextUnit: ({ context }) => void context.unit++,
    noteListed: ({ context }) => void (context.listed = true),
    readControlData: ({ context }) => access(context, 'read', ram.controlAddress(context.unit, context.block)),

    chooseUnit: ({ context }) => void (context.unit = firstWord(context) & MOUNT.UNIT_1 ? 1 : 0),
    mount: ({ context }) => {
      const { registers, unit, block } = context;
      const { bytes, offset } = wantedEntry(context, registers.buffer) as disk.DirectoryEntry;
      const volume = { unit, entry: bytes, access: firstWord(context) & ram.ACCESS_FLAGS, place: { block, offset } };
      registers.devices[registers.device] = volume;
      if (ram.hasBlock(volume, 0)) ram.addressBlock(registers, volume, 0);
    },

    findEntry: ({ context }) => {
      const { unit, place } = changingVolume(context);
      context.unit = unit;
      context.block = (place as EntryPlace).block;
    },
    writeEntry: ({ context, event }) => {
      const { offset } = changingVolume(context).place as EntryPlace;
      const bytes = bytesOf(dataOf(event), BLOCK_BYTES);
      bytes.set(changedEntry(context, [...bytes.subarray(offset, offset + disk.ENTRY_BYTES)]), offset);
      access(context, 'write', ram.controlAddress(context.unit, context.block), sectorOf(bytes));
    },
    changeDeviceTable: ({ context }) => {
      const volume = changingVolume(context);
      volume.entry = changedEntry(context, volume.entry);
      if (isUpdate(context)) volume.access = listOf(context.words)[1 + disk.ENTRY.FLAGS] & ram.ACCESS_FLAGS;
    },

    losePower: ({ context }) => {
      ram.losePower(context.registers);
      context.command = COMMAND['EXECUTE SELF-TEST'];
    },
    reset: ({ context }) => ram.resetForSelfTest(context.registers),
    noteFound: ({ context }) => void (context.registers.units[context.unit].found = true),
    takeControlBlock: ({ context: { registers, unit } }) => {
      const control = disk.parseControlBlock(registers.buffer);
      if (control) ram.mountMasterVolume(registers, unit, control);
      else registers.error ||= ERROR.CONTROL_BLOCK;
    },
    selectFirstUnit: ({ context: { registers } }) => {
      const unit = registers.units.findIndex(({ found }) => found);
      registers.lastAddressed = ram.controlAddress(Math.max(unit, 0), disk.CONTROL_BLOCK);
    },
  },
});
