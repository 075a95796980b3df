import type { TraceFormat } from '../formats.js';
import type { Dialect, TraceParser } from '../parser.js';
import { TableParser } from '../table.js';
import { alibaba } from './alibaba.js';
import { BlkparseParser } from './blkparse.js';
import { disksim } from './disksim.js';
import { FioParser } from './fio.js';
import { mqsim } from './mqsim.js';
import { msr } from './msr.js';
import { spc } from './spc.js';
import { tencent } from './tencent.js';

const TABLES = { disksim, msr, spc, mqsim, alibaba, tencent };

export function createParser(format: TraceFormat, { event, wait }: Dialect = {}): TraceParser {
  if (format === 'blkparse') return new BlkparseParser(event);
  if (format === 'fio') return new FioParser(wait);
  return new TableParser(TABLES[format]);
}
