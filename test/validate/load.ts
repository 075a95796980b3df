import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { measuredSeekCurve, type SeekCurve } from '../../shared/disk/seek.js';
import { InputError, reasonOf } from '../../shared/errors.js';
import { describeDrive, type Drive } from './drive.js';
import { decimal, Parameters, type TextFile } from './parameters.js';

export interface Request {
  readonly isRead: boolean;
  readonly sector: number;
  readonly sectors: number;
  /** From this request's completion to the next one's issue. */
  readonly idleAfterNs: number;
}

/** The measured times are kept apart from the requests, so that neither the replay nor the rule can see them. */
export interface ValidationCase {
  readonly drive: Drive;
  readonly requests: Request[];
  readonly measuredNs: number[];
}

export function loadCase(folder: string): ValidationCase {
  const names = orRefuse(folder, () => readdirSync(folder)).filter((name) => !name.startsWith('.'));
  const read = (name: string): TextFile => {
    const path = join(folder, name);
    return { path, text: orRefuse(path, () => readFileSync(path, 'utf8')) };
  };
  const readOnly = (ending: string): TextFile => {
    const found = names.filter((name) => name.endsWith(ending));
    if (found.length === 1) return read(found[0]);
    throw new InputError(`${folder} must hold exactly one ${ending} file, and holds ${found.length}.`);
  };
  const specs = new Parameters(readOnly('.diskspecs'));
  const system = new Parameters(readOnly('.parv'));
  const model = new Parameters(read(specs.text('Model').replace(/^source\s+/, '')));
  const seekCurve = parseSeekCurve(read(model.text('Full seek curve')), model.whole('Number of cylinders', 1));
  const drive = describeDrive(model, specs, system, seekCurve);
  return { drive, ...parseTrace(readOnly('.trace'), drive) };
}

function parseSeekCurve(file: TextFile, cylinders: number): SeekCurve {
  const [heading, ...lines] = linesOf(file);
  const count = Number(/^Seek distances measured:\s*(\d+)$/.exec(heading.text)?.[1]);
  if (!count) throw heading.refusal('expected "Seek distances measured: N"');
  if (count !== lines.length) throw heading.refusal(`${count} distances are announced, and ${lines.length} follow`);
  let previous = 0;
  const points = lines.map(({ text, refusal }) => {
    const [distance, ms, ...extra] = text.split(/\s*,\s*/).map(decimal);
    if (!Number.isInteger(distance) || distance <= previous || distance > cylinders || !(ms > 0) || extra.length > 0) {
      throw refusal(`expected "cylinders, milliseconds", the distances rising to at most ${cylinders}`);
    }
    previous = distance;
    return [distance, ms * 1e6] as const;
  });
  if (previous < cylinders - 1)
    throw heading.refusal(`the curve stops short of the full stroke, ${cylinders - 1} cylinders`);
  return measuredSeekCurve(points);
}

function parseTrace(file: TextFile, drive: Drive): Omit<ValidationCase, 'drive'> {
  const requests: Request[] = [];
  const measuredNs: number[] = [];
  for (const { text, refusal } of linesOf(file)) {
    const [kind, , ...numbers] = text.split(/\s+/);
    const [sector, sectors, serviceUs, idleUs] = numbers.map(decimal);
    const addressed = Number.isInteger(sector) && sector >= 0 && Number.isInteger(sectors) && sectors > 0;
    if (!['R', 'W'].includes(kind) || numbers.length !== 4 || !addressed || !(serviceUs > 0) || !(idleUs >= 0)) {
      throw refusal('expected R or W, a label, first sector, sector count, service time in µs and idle time in µs');
    }
    if (sector + sectors > drive.userSectors) throw refusal(`the drive has only ${drive.userSectors} sectors`);
    requests.push({ isRead: kind === 'R', sector, sectors, idleAfterNs: Math.round(idleUs * 1e3) });
    measuredNs.push(Math.round(serviceUs * 1e3));
  }
  return { requests, measuredNs };
}

function linesOf(file: TextFile): { text: string; refusal: (reason: string) => InputError }[] {
  const lines = file.text
    .split(/\r\n?|\n/)
    .map((line, i) => ({
      text: line.trim(),
      refusal: (reason: string) => new InputError(`${file.path}, line ${i + 1}: ${reason}.`),
    }))
    .filter(({ text }) => text !== '');
  if (lines.length === 0) throw new InputError(`${file.path} is empty.`);
  return lines;
}

function orRefuse<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}
