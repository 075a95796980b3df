import type { Memory } from '../../../shared/disk/memory.js';
import type { Access } from '../../common/host/driver.js';
import type { Job, Size } from './chain.js';
import { sizeOf, type Unit } from './iopbs.js';

export interface Input extends Unit {
  readonly memory: Memory;
}

export interface Context extends Input {
  /** By volume. */
  readonly sizes: readonly Size[];
  job: Job | null;
  access: Access;
  /** Sectors of the access that are finished, and how many more the present IOPB asks for. */
  finished: number;
  asked: number;
  /** The last error, and the retries since a sector was last moved. */
  code: number;
  retries: number;
}

const NO_ACCESS: Access = { op: 'read', sector: 0, sectors: 0, data: [] };

export function initialContext(input: Input): Context {
  return {
    ...input,
    sizes: input.volumes.map((volume) => sizeOf(input, volume)),
    job: null,
    access: NO_ACCESS,
    finished: 0,
    asked: 0,
    code: 0,
    retries: 0,
  };
}
