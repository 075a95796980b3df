import { splitRow } from './fields.js';
import { Misfit, type Entry, type Parsed, type TraceParser } from './parser.js';
import { looksNumeric, quoted, type TimeUnit } from './values.js';

type Column = 'time' | 'device' | 'host' | 'address' | 'size' | 'operation' | 'response time';

/** A format with one request on each line, in fixed columns. */
export interface TableFormat {
  unit: TimeUnit;
  columns: readonly Column[];
  /** Whether a line may go on after those columns. */
  openEnded?: boolean;
  /** What the operation column may hold, in words. */
  operations: string;
  /** Undefined for what is none of `operations`. */
  isWrite(operation: string): boolean | undefined;
  entry(fields: string[], write: boolean): Entry;
}

/** What people call each column; the first match counts. */
const COLUMN_NAMES: readonly (readonly [Column, RegExp])[] = [
  ['response time', /response|latency/i],
  ['time', /time|arrival/i],
  ['host', /host/i],
  ['address', /offset|lba|start|addr|blkno/i],
  ['size', /size|len|count/i],
  ['device', /dev|disk|vol|asu/i],
  ['operation', /type|^op|flag/i],
];
/** A title may use one or two of those words by chance. */
const MIN_NAMES_IN_HEADER = 3;

/** An `isWrite` for a format with one word for each operation, given in lower case. */
export function eitherOf(read: string, write: string): TableFormat['isWrite'] {
  return (operation) => {
    const word = operation.toLowerCase();
    return word === write || (word === read ? false : undefined);
  };
}

export class TableParser implements TraceParser {
  readonly timeUnit: string;
  private readonly operationColumn: number;
  private readonly timeColumn: number;
  private started = false;
  private lastHeading: string | undefined;

  constructor(private readonly format: TableFormat) {
    this.timeUnit = format.unit.words;
    this.operationColumn = format.columns.indexOf('operation');
    this.timeColumn = format.columns.indexOf('time');
  }

  parse(text: string): Parsed {
    const { fields, separator } = splitRow(text);
    // Files that were joined repeat their header.
    if (fields.length === 0 || text === this.lastHeading) return 'ignored';
    if (!this.started && !fields.some(looksNumeric)) {
      this.checkColumnOrder(fields);
      this.lastHeading = text;
      return 'ignored';
    }
    this.started = true;

    const { columns, openEnded, operations } = this.format;
    if (fields.length < columns.length || (fields.length > columns.length && !openEnded)) {
      const expected = `${columns.length} columns (${columns.join(', ')})`;
      throw new Misfit(`expected ${expected}, found ${fields.length} in ${quoted(text)}`);
    }
    const operation = fields[this.operationColumn];
    const write = this.format.isWrite(operation);
    if (write === undefined) {
      throw new Misfit(`expected ${operations} in column ${this.operationColumn + 1}, found ${quoted(operation)}`);
    }
    // Spreadsheets separate with semicolons where the comma is the decimal mark.
    if (separator === ';') fields[this.timeColumn] = fields[this.timeColumn].replace(',', '.');
    return this.format.entry(fields, write);
  }

  /** Columns are read by position, so a header that shows another order must not pass. */
  private checkColumnOrder(names: string[]): void {
    const { columns } = this.format;
    if (names.length < columns.length) return;
    const named = columns.map((_, index) => COLUMN_NAMES.find(([, pattern]) => pattern.test(names[index]))?.[0]);
    if (new Set(named.filter(Boolean)).size < MIN_NAMES_IN_HEADER) return;
    const moved = named.findIndex((column, index) => column && column !== columns[index] && columns.includes(column));
    if (moved < 0) return;
    const found = `column ${moved + 1} is headed ${quoted(names[moved])}`;
    throw new Misfit(`expected the columns in the order ${columns.join(', ')}, but ${found}`);
  }
}
