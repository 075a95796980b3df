import type { SectorValue } from './sector.js';

const PAGE_SECTORS = 256;
const UNWRITTEN = NaN;
const IN_BYTES = Infinity;

/** The sectors that have been written, by any whole-number key. An untouched drive costs nothing. */
export class SectorStore {
  private readonly pages = new Map<number, Float64Array>();
  private readonly bytes = new Map<number, string>();

  get(key: number): SectorValue | undefined {
    if (this.pages.size === 0) return undefined;
    const number = Math.floor(key / PAGE_SECTORS);
    const value = this.pages.get(number)?.[key - number * PAGE_SECTORS] ?? UNWRITTEN;
    if (value === IN_BYTES) return this.bytes.get(key);
    return Number.isNaN(value) ? undefined : value;
  }

  set(key: number, value: SectorValue): void {
    const number = Math.floor(key / PAGE_SECTORS);
    const index = key - number * PAGE_SECTORS;
    let page = this.pages.get(number);
    if (!page) this.pages.set(number, (page = new Float64Array(PAGE_SECTORS).fill(UNWRITTEN)));
    if (typeof value === 'string') this.bytes.set(key, value);
    else if (page[index] === IN_BYTES) this.bytes.delete(key);
    page[index] = typeof value === 'string' ? IN_BYTES : value;
  }
}
