import * as fs from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import * as z from 'zod';
import { InputError } from '../../errors.js';
import { writeAt } from '../files.js';

/** A pack's `FILE.spindle`. docs/disks.md has the format. */

const FORMAT = 'spindle-pack';
const VERSION = 1;
/** The head is written over in place. It lies within one page, so a process cannot die half way through it. */
const HEAD_BYTES = 128;
const MAX_BYTES = 500 * 2 ** 20;
/** The file is written afresh once this many of its changes, and half of all, have been superseded. */
const SUPERSEDED_CHANGES = 10_000;

const size = z.number().int().min(0);
const HEAD = z.object({ bytes: size, redoBytes: size, open: z.boolean(), crc: size });
const LABEL = z.object({ drive: z.record(z.string(), z.json()), formatted: z.boolean() });
const CHANGES = z.array(z.union([z.tuple([z.string(), z.number()]), z.tuple([z.string(), z.number(), z.unknown()])]));
const REDO = z.array(z.tuple([size, z.union([z.number(), z.string()])]));

type Head = z.output<typeof HEAD>;
/** What a pack was made for, and whether its tracks came formatted. */
export type Label = z.output<typeof LABEL>;
/** Without a value, it removes the entry. */
export type Change = z.output<typeof CHANGES>[number];
/** Sectors that belong with the last changes, and may not have reached the raw image. */
export type Redo = z.output<typeof REDO>;
export type Tables = Map<string, Map<number, unknown>>;

export interface SideContents {
  readonly label: Label;
  readonly tables: Tables;
  readonly redo: Redo;
  readonly head: Head;
  readonly changes: number;
  /** Of the lines between the head and the redo. */
  readonly bodyCrc: number;
}

function lineOf(value: unknown): Buffer {
  return Buffer.from(`${JSON.stringify(value)}\n`);
}

/** `dataCrc` covers what follows the head. The head's own figures are added to it. */
function headLine({ bytes, redoBytes, open }: Omit<Head, 'crc'>, dataCrc: number): Buffer {
  const crc = crc32(`${bytes} ${redoBytes} ${open}`, dataCrc);
  const text = JSON.stringify({ format: FORMAT, version: VERSION, bytes, redoBytes, open, crc });
  return Buffer.from(`${text.padEnd(HEAD_BYTES - 1)}\n`);
}

export function tableIn(tables: Tables, name: string): Map<number, unknown> {
  let table = tables.get(name);
  if (!table) tables.set(name, (table = new Map()));
  return table;
}

function parse(file: Buffer, damaged: (cause: string) => never): SideContents {
  const head = HEAD.parse(JSON.parse(file.toString('utf8', 0, HEAD_BYTES)));
  const end = head.bytes + head.redoBytes;
  if (file.length < end) damaged('it has been cut short');
  // A process that was killed may have left a change that it had not finished, and so had told no host of.
  if (file.length > end && !head.open) damaged('something has been added to its end');
  const [body, redo] = [file.subarray(HEAD_BYTES, head.bytes), file.subarray(head.bytes, end)];
  const bodyCrc = crc32(body);
  if (!headLine(head, redo.length > 0 ? crc32(redo, bodyCrc) : bodyCrc).equals(file.subarray(0, HEAD_BYTES)))
    damaged('its checksum is wrong');
  const [label, ...lines] = body.toString().trimEnd().split('\n');
  const tables: Tables = new Map();
  const changes = lines.flatMap((line) => CHANGES.parse(JSON.parse(line)));
  for (const [name, key, value] of changes) {
    if (value === undefined) tableIn(tables, name).delete(key);
    else tableIn(tables, name).set(key, value);
  }
  return {
    label: LABEL.parse(JSON.parse(label)),
    tables,
    redo: redo.length > 0 ? REDO.parse(JSON.parse(redo.toString())) : [],
    head,
    changes: changes.length,
    bodyCrc,
  };
}

/** Changes nothing. */
export function readSideFile(path: string): SideContents {
  const damaged = (cause: string): never => {
    throw new InputError(
      `The pack's side file ${path} is damaged: ${cause}. Restore it from a copy, or remove it to keep the sectors' ` +
        'data and lose their headers',
    );
  };
  const stats = fs.statSync(path);
  if (!stats.isFile()) damaged('it is not a regular file');
  if (stats.size > MAX_BYTES) damaged(`it is larger than the limit of ${MAX_BYTES} bytes`);
  const file = fs.readFileSync(path);
  const version = new RegExp(`^{"format":"${FORMAT}","version":(\\d+),`).exec(file.toString('latin1', 0, HEAD_BYTES));
  if (!version) return damaged('it does not begin as one does');
  if (Number(version[1]) > VERSION)
    throw new InputError(
      `The pack's side file ${path} has format version ${version[1]}; this Spindle reads ${VERSION}`,
    );
  try {
    return parse(file, damaged);
  } catch (error) {
    if (error instanceof InputError) throw error;
    return damaged('a line of it cannot be read');
  }
}

/** Writes a whole side file in the folder `scratch`, and gives its path. */
export function draftSideFile(scratch: string, label: Label, tables: Tables): string {
  const entries = [...tables].flatMap(([name, table]) => [...table].map(([key, value]) => [[name, key, value]]));
  const body = Buffer.concat([label, ...entries].map(lineOf));
  const head = headLine({ bytes: HEAD_BYTES + body.length, redoBytes: 0, open: false }, crc32(body));
  const path = join(scratch, 'side');
  fs.writeFileSync(path, Buffer.concat([head, body]), { flush: true });
  return path;
}

/** Adds changes to a side file. Each counts from the moment that the head takes it in. */
export class SideFile {
  private fd: number;
  private bytes: number;
  private bodyCrc: number;
  private changes: number;
  private isMarkedOpen: boolean;

  constructor(
    private readonly path: string,
    private readonly scratch: string,
    private readonly contents: SideContents,
  ) {
    this.fd = fs.openSync(path, 'r+');
    this.bytes = contents.head.bytes;
    this.bodyCrc = contents.bodyCrc;
    this.changes = contents.changes;
    this.isMarkedOpen = contents.head.open;
  }

  /** Call `settle` once the sectors in `redo` are in the raw image. */
  append(changes: readonly Change[], redo: Redo): void {
    if (!this.isMarkedOpen) this.writeHead(true);
    const [line, redoLine] = [lineOf(changes), lineOf(redo)];
    if (this.bytes + line.length + redoLine.length > MAX_BYTES)
      throw new Error(`its side file would pass the limit of ${MAX_BYTES} bytes`);
    writeAt(this.fd, Buffer.concat([line, redoLine]), this.bytes);
    this.bytes += line.length;
    this.bodyCrc = crc32(line, this.bodyCrc);
    this.changes += changes.length;
    const head = { bytes: this.bytes, redoBytes: redoLine.length, open: true };
    writeAt(this.fd, headLine(head, crc32(redoLine, this.bodyCrc)), 0);
  }

  settle(): void {
    this.writeHead(true);
    const entries = [...this.contents.tables.values()].reduce((sum, table) => sum + table.size, 0);
    if (this.changes - entries > Math.max(entries, SUPERSEDED_CHANGES)) this.rewrite();
  }

  /** Leaves the file at rest, and on the disk. */
  flush(): void {
    if (!this.isMarkedOpen) return;
    fs.ftruncateSync(this.fd, this.bytes);
    this.writeHead(false);
    fs.fsyncSync(this.fd);
  }

  close(): void {
    fs.closeSync(this.fd);
  }

  private writeHead(open: boolean): void {
    writeAt(this.fd, headLine({ bytes: this.bytes, redoBytes: 0, open }, this.bodyCrc), 0);
    this.isMarkedOpen = open;
  }

  private rewrite(): void {
    const draft = draftSideFile(this.scratch, this.contents.label, this.contents.tables);
    const { head, bodyCrc, changes } = readSideFile(draft);
    const fd = fs.openSync(draft, 'r+');
    fs.renameSync(draft, this.path);
    fs.closeSync(this.fd);
    Object.assign(this, { fd, bytes: head.bytes, bodyCrc, changes, isMarkedOpen: false });
  }
}
