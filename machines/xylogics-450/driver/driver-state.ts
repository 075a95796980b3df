import type { Memory } from '../../../shared/disk/memory.js';
import type { Access } from '../../common/host/driver.js';
import { BYTE, CODE, COMMAND, ECC_MODE, SECTOR_BYTES, STAT1, wordAt } from '../codes.js';
import { correction } from '../drive/ecc.js';
import { volumeWith } from '../drive/layout.js';
import { NO_DATA, sizeOf, submit, transferIopb, type Unit } from './iopbs.js';
import type { Job, JobDone, Size } from './job.js';

export interface Input extends Unit {
  readonly memory: Memory;
}

/** An access under way. */
interface Transfer {
  readonly access: Access;
  readonly request: number;
  /** How many of its sectors are finished, and the IOPB for the next ones. */
  finished: number;
  job: Job | null;
  /** How many have been reported as moved. */
  reported: number;
}

export interface Context extends Input {
  /** By volume. */
  readonly sizes: readonly Size[];
  /** In the order that they were given. */
  readonly transfers: Transfer[];
  /** The one whose IOPB ended last, or null outside a transfer. */
  current: Transfer | null;
  /** The latest Read Drive Status or Drive Reset. */
  job: Job | null;
  /** The last error, and the retries since a sector was last moved. */
  code: number;
  retries: number;
}

export function initialContext(input: Input): Context {
  const sizes = input.volumes.map((volume) => sizeOf(input, volume));
  return { ...input, sizes, transfers: [], current: null, job: null, code: 0, retries: 0 };
}

/** What the buffer cannot hold is cut at the end of a track, where the skew leaves time to start the next IOPB. */
function sectorsThatFit({ area: { bufferSectors }, drive }: Context, sector: number, wanted: number): number {
  if (wanted <= bufferSectors) return wanted;
  const beyondTrack = (sector + bufferSectors) % drive.geometry.sectorsPerTrack;
  return beyondTrack < bufferSectors ? bufferSectors - beyondTrack : bufferSectors;
}

function submitTransfer(context: Context, { access, request, finished }: Transfer): Job {
  const { io, volumes, sizes } = context;
  const sector = access.sector + finished;
  const volume = volumeWith(volumes, sector);
  const wanted = Math.min(access.sectors - finished, volume.firstSector + volume.sectors - sector);
  const count = sectorsThatFit(context, sector, wanted);
  const isRead = access.op === 'read';
  const iopb = transferIopb(context, isRead ? COMMAND.READ : COMMAND.WRITE, volume, sector, count);
  const data = isRead ? NO_DATA : access.data.slice(finished, finished + count);
  io.request = request;
  return submit(context, iopb, sizes[volumes.indexOf(volume)], count, data);
}

/** Gives each access an IOPB. One that will need another holds back the rest, which would draw the arm away. */
export function submitTransfers(context: Context): void {
  for (const transfer of context.transfers) {
    transfer.job ??= submitTransfer(context, transfer);
    if (transfer.finished + transfer.job.sectors < transfer.access.sectors) return;
  }
}

/** Takes back the IOPBs of the accesses under way. Each is given a new one when the driver goes on. */
export function withdrawTransfers({ transfers }: Context): void {
  for (const transfer of transfers) {
    if (transfer.job !== null) transfer.job.isAborted = true;
    transfer.job = null;
  }
}

function reportProgress({ line }: Context, transfer: Transfer, sectors: number): void {
  const { access } = transfer;
  if (sectors <= transfer.reported || sectors >= access.sectors) return;
  transfer.reported = sectors;
  line.client.post({ type: 'progress', access, sectors });
}

export function noteSector(context: Context, address: number): void {
  for (const transfer of context.transfers) {
    const { job, finished } = transfer;
    if (job === null || job.buffer < 0) continue;
    const index = Math.floor((address - job.buffer) / SECTOR_BYTES);
    if (index >= 0 && index < job.sectors) reportProgress(context, transfer, finished + index + 1);
  }
}

/** How many of an IOPB's sectors can be trusted. */
function goodSectors({ spec }: Context, { job, iopb }: JobDone): number {
  const code = iopb[BYTE.STAT2];
  const hasFailed = (iopb[BYTE.STAT1] & STAT1.ERRS) !== 0;
  // Mode 3 does not say which sector was wrong, and a later error hides that one was.
  if (spec.options.eccMode === ECC_MODE.FLAG && (hasFailed || code === CODE.HARD_ECC_ERROR)) return 0;
  return job.sectors - wordAt(iopb, BYTE.SCNT) + (code === CODE.SOFT_ECC_ERROR ? 1 : 0);
}

/** Mends the sector at which code 1E stopped a read (2.6.3.7). */
function repair({ memory }: Context, { job, iopb }: JobDone): void {
  const address = job.buffer + (job.sectors - wordAt(iopb, BYTE.SCNT)) * SECTOR_BYTES;
  const wrong = memory.getBlock(address, SECTOR_BYTES);
  const { at, values } = correction(wrong, wordAt(iopb, BYTE.ECCM), wordAt(iopb, BYTE.ECCA));
  memory.write(address + at, values);
}

/** Takes what a read or write has moved, and leaves in `code` the error, if any, that is still to be dealt with. */
export function collect(context: Context, done: JobDone): void {
  const { memory, transfers } = context;
  const { client } = context.line;
  const transfer = (context.current = transfers.find(({ job }) => job === done.job) as Transfer);
  const { access } = transfer;
  const [code, sectors] = [done.iopb[BYTE.STAT2], goodSectors(context, done)];
  if (code === CODE.SOFT_ECC_ERROR) repair(context, done);
  if (access.op === 'read') {
    for (let i = 0; i < sectors; i++)
      access.data.push(memory.getBlock(done.job.buffer + i * SECTOR_BYTES, SECTOR_BYTES));
  }
  transfer.job = null;
  transfer.finished += sectors;
  if (sectors > 0) context.retries = 0;
  reportProgress(context, transfer, transfer.finished);
  const isCorrected = code === CODE.SOFT_ECC_ERROR || code === CODE.SOFT_ECC_RECOVERED;
  if (isCorrected) client.post({ type: 'corrected', access });
  if (code === CODE.SEEK_RETRY_REQUIRED) client.post({ type: 'retried', access });
  context.code = isCorrected || code === CODE.SEEK_RETRY_REQUIRED ? CODE.SUCCESS : code;
}
