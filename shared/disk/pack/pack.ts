import * as fs from 'node:fs';
import { join } from 'node:path';
import { InputError, MachineryError, errorCode, reasonOf } from '../../errors.js';
import { realTarget } from '../../outputs.js';
import { readAt, writeAt, writeSparsely } from '../files.js';
import { imageBytesOf, readSector, writeImage, type ImageLayout } from '../image.js';
import { bytesOf, sectorOf, type SectorValue } from '../sector.js';
import { PackLock } from './lock.js';
import {
  draftSideFile,
  readSideFile,
  SideFile,
  tableIn,
  type Change,
  type Label,
  type SideContents,
} from './side-file.js';

const COPY_BYTES = 2 ** 22;
const NO_ROOM = ['ENOSPC', 'EDQUOT', 'EFBIG'];

/** The drive that a pack is for. `label.formatted` and `sectors` count only if the pack has to be made. */
export interface PackDrive {
  readonly layout: ImageLayout;
  readonly label: Label;
  sectors(): Iterable<readonly [number, SectorValue]>;
}

/** The raw image, through any symbolic link, and the side file beside that. */
export function packFiles(path: string): [raw: string, side: string] {
  const raw = realTarget(path);
  return [raw, `${raw}.spindle`];
}

export function isPack(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isFile() && fs.existsSync(packFiles(path)[1]);
}

function checkLabel(path: string, made: Label, wanted: Label): void {
  const keys = [...new Set([...Object.keys(made.drive), ...Object.keys(wanted.drive)])];
  const differing = keys.filter((key) => JSON.stringify(made.drive[key]) !== JSON.stringify(wanted.drive[key]));
  if (differing.length === 0) return;
  const words = ({ drive }: Label): string =>
    differing.map((key) => `${key} ${JSON.stringify(drive[key] ?? null)}`).join(', ');
  throw new InputError(
    `The pack ${path} was made for a drive of another geometry or format: it has ${words(made)}, and this drive ` +
      `${words(wanted)}. Describe the drive as it was, or name another file`,
  );
}

/** Refuses files that cannot be this drive's pack, and changes nothing. Gives the side file, if there is one. */
function inspect(path: string, { layout, label }: PackDrive): SideContents | undefined {
  const [raw, side] = packFiles(path);
  const stats = fs.statSync(raw, { throwIfNoEntry: false });
  const contents = fs.existsSync(side) ? readSideFile(side) : undefined;
  if (contents) checkLabel(path, contents.label, label);
  if (contents && !stats)
    throw new InputError(`The pack ${path} is missing, but ${side} is there; restore the one or remove the other`);
  // Its lock and side file go by its name, so another name would give a second user the sectors without their headers.
  if (stats && stats.nlink > 1 && !contents)
    throw new InputError(
      `The pack ${path} is a hard link, perhaps to another pack; use that one's own name, or a copy`,
    );
  const capacity = layout.sectors * layout.sectorBytes;
  if (stats && stats.size !== capacity && (stats.size > 0 || contents)) {
    throw new InputError(
      `The pack ${path} has ${stats.size} bytes, and a drive of this geometry holds ${capacity}. A pack is a raw ` +
        'image of exactly that size; to make one from another image, run once with image and saveImage',
    );
  }
  return contents;
}

function explained<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    const message = `Cannot open the pack ${path}: ${reasonOf(error)}`;
    throw NO_ROOM.includes(errorCode(error) ?? '') ? new MachineryError(message) : new InputError(message);
  }
}

function lockOf(path: string): PackLock {
  const [raw] = packFiles(path);
  if (fs.statSync(raw, { throwIfNoEntry: false })?.isFile() === false)
    throw new InputError(`The pack ${path} is not a regular file`);
  return new PackLock(raw);
}

/** Refuses what opening the pack would, but makes and changes nothing. */
export function checkPack(path: string, drive: PackDrive): void {
  explained(path, () => {
    const lock = lockOf(path);
    try {
      inspect(path, drive);
    } finally {
      lock.release();
    }
  });
}

/** Copies a pack, if it is there yet, as far as it is not zeros. */
export function copyPack(from: string, to: string): void {
  const [raw, side] = packFiles(from);
  if (fs.existsSync(side)) fs.copyFileSync(side, `${to}.spindle`);
  if (!fs.existsSync(raw)) return;
  const [source, target] = [fs.openSync(raw, 'r'), fs.openSync(to, 'wx')];
  try {
    const { size } = fs.fstatSync(source);
    fs.ftruncateSync(target, size);
    for (let at = 0; at < size; at += COPY_BYTES) writeSparsely(target, readAt(source, COPY_BYTES, at), at);
  } finally {
    for (const fd of [source, target]) fs.closeSync(fd);
  }
}

/** Both files are whole before either takes its place. A raw image that is there already is kept. */
function create(path: string, scratch: string, drive: PackDrive): SideContents {
  const [raw, side] = packFiles(path);
  const isNew = !fs.statSync(raw, { throwIfNoEntry: false })?.size;
  const draftSide = draftSideFile(scratch, drive.label, new Map());
  if (isNew) {
    const draft = join(scratch, 'raw');
    const fd = fs.openSync(draft, 'wx');
    try {
      writeImage(fd, drive.layout, drive.sectors());
    } finally {
      fs.closeSync(fd);
    }
    fs.renameSync(draft, raw);
  } else fs.accessSync(raw, fs.constants.W_OK);
  fs.renameSync(draftSide, side);
  return readSideFile(side);
}

/** A disk that lasts: a raw image, written in place, and a side file of tables for all that an image cannot hold. */
export class Pack {
  readonly formatted: boolean;
  private readonly contents: SideContents;
  private readonly side: SideFile;
  private readonly fd: number;
  private readonly layout: ImageLayout;
  /** What `together` has gathered so far. */
  private pending: { changes: Change[]; sectors: Map<number, SectorValue> } | undefined;
  private failure: MachineryError | undefined;
  private isClosed = false;

  static open(path: string, drive: PackDrive): Pack {
    return explained(path, () => {
      const lock = lockOf(path);
      try {
        return new Pack(path, lock, drive);
      } catch (error) {
        lock.release();
        throw error;
      }
    });
  }

  private constructor(
    private readonly path: string,
    private readonly lock: PackLock,
    drive: PackDrive,
  ) {
    const [raw, side] = packFiles(path);
    this.layout = drive.layout;
    this.contents = inspect(path, drive) ?? create(path, lock.scratch, drive);
    this.formatted = this.contents.label.formatted;
    this.fd = fs.openSync(raw, 'r+');
    this.side = new SideFile(side, lock.scratch, this.contents);
    for (const [sector, value] of this.contents.redo) this.writeRaw(sector, value);
    if (this.contents.head.redoBytes > 0) this.side.settle();
  }

  get tables(): ReadonlyMap<string, ReadonlyMap<number, unknown>> {
    return this.contents.tables;
  }

  table(name: string): ReadonlyMap<number, unknown> {
    return tableIn(this.contents.tables, name);
  }

  read(sector: number): SectorValue {
    return this.pending?.sectors.get(sector) ?? this.guarded(() => readSector(this.fd, this.layout, sector));
  }

  write(sector: number, value: SectorValue): void {
    if (this.pending) this.pending.sectors.set(sector, this.asBytes(value));
    else this.guarded(() => this.writeRaw(sector, value));
  }

  /** Sets a table's entry, or with no value removes it. */
  record(name: string, key: number, value?: unknown): void {
    const table = tableIn(this.contents.tables, name);
    if (JSON.stringify(table.get(key)) === JSON.stringify(value)) return;
    if (value === undefined) table.delete(key);
    else table.set(key, value);
    this.together(() => this.pending?.changes.push(value === undefined ? [name, key] : [name, key, value]));
  }

  /** The files get all of these changes or none, however the process ends. */
  together(change: () => void): void {
    if (this.pending) return change();
    const { changes, sectors } = (this.pending = { changes: [] as Change[], sectors: new Map<number, SectorValue>() });
    try {
      change();
    } finally {
      this.pending = undefined;
    }
    this.guarded(() => {
      const isJournalled = changes.length > 0 || sectors.size > 1;
      if (isJournalled) this.side.append(changes, [...sectors]);
      for (const [sector, value] of sectors) this.writeRaw(sector, value);
      if (isJournalled) this.side.settle();
    });
  }

  /** A stamp's bytes are not part of the format, so none is kept as its number. */
  asBytes(value: SectorValue): SectorValue {
    return typeof value === 'number' && value > 0 ? sectorOf(bytesOf(value, this.layout.sectorBytes)) : value;
  }

  /** Waits until the system has put every change on the disk. */
  flush(): void {
    this.guarded(() => {
      fs.fsyncSync(this.fd);
      this.side.flush();
    });
  }

  close(): void {
    if (this.isClosed) return;
    try {
      if (!this.failure) this.flush();
    } finally {
      this.isClosed = true;
      fs.closeSync(this.fd);
      this.side.close();
      this.lock.release();
    }
  }

  private writeRaw(sector: number, value: SectorValue): void {
    const [bytes, position] = [imageBytesOf(value, this.layout), sector * this.layout.sectorBytes];
    const before = readAt(this.fd, bytes.length, position);
    // Zeros written over a hole leave it one.
    if (before.equals(bytes)) return;
    const written = fs.writeSync(this.fd, bytes, 0, bytes.length, position);
    if (written === bytes.length) return;
    try {
      writeAt(this.fd, bytes.subarray(written), position + written);
    } catch (error) {
      writeAt(this.fd, before.subarray(0, written), position);
      throw error;
    }
  }

  /** After one failure the tables in memory may be ahead of the files, so nothing more is done. */
  private guarded<T>(work: () => T): T {
    if (this.isClosed) throw new InputError(`The pack ${this.path} has been closed`);
    if (this.failure) throw this.failure;
    try {
      return work();
    } catch (error) {
      throw (this.failure = new MachineryError(`Cannot write the pack ${this.path}: ${reasonOf(error)}`));
    }
  }
}
