import type { SectorValue } from './sector.js';

/** Small, so that scattered writes cost little memory. */
const PAGE_SECTORS = 16;
const FIRST_PAGES = 8;
/** An index slot is a page's number plus one, then where its cells begin. At most half the slots are in use. */
const INDEX_WORDS_PER_PAGE = 4;
const UNWRITTEN = 0;
const IN_BYTES = Infinity;
/** Cells from this one down hold a sector of four bytes and then zeros, such as an update's counter. */
const FOUR_BYTES = -257;
const FOUR_BYTES_BASE64 = /^[\w+/]{5}[AQgw]==$/;
const word = Buffer.alloc(4);
const [NO_INDEX, NO_CELLS] = [new Uint32Array(0), new Float64Array(0)];

function cellOf(value: SectorValue): number {
  if (typeof value === 'number') return value <= 0 ? value - 1 : value;
  if (!FOUR_BYTES_BASE64.test(value)) return IN_BYTES;
  word.write(value, 'base64');
  return FOUR_BYTES - word.readUInt32BE();
}

/**
 * The sectors that have been written, by any whole-number key below 2^35. An untouched drive costs nothing. It is a hash table in
 * two flat arrays, so that a look-up waits for memory as little as it can.
 */
export class SectorStore {
  private index = NO_INDEX;
  /** A cell has a stamp as it is, and a filled sector less one, so that fresh memory means unwritten. */
  private cells = NO_CELLS;
  private cellsUsed = 0;
  private readonly bytes = new Map<number, string>();

  get(key: number): SectorValue | undefined {
    if (this.cellsUsed === 0) return undefined;
    const page = Math.floor(key / PAGE_SECTORS);
    const slot = this.slotOf(page);
    const cell = this.index[slot] === 0 ? UNWRITTEN : this.cells[this.index[slot + 1] + key - page * PAGE_SECTORS];
    if (cell === UNWRITTEN) return undefined;
    if (cell === IN_BYTES) return this.bytes.get(key);
    if (cell > FOUR_BYTES) return cell < 0 ? cell + 1 : cell;
    word.writeUInt32BE(FOUR_BYTES - cell);
    return word.toString('base64');
  }

  set(key: number, value: SectorValue): void {
    if (this.cellsUsed === this.cells.length) this.grow();
    const page = Math.floor(key / PAGE_SECTORS);
    const slot = this.slotOf(page);
    const { index, cells, bytes } = this;
    if (index[slot] === 0) {
      index[slot] = page + 1;
      index[slot + 1] = this.cellsUsed;
      this.cellsUsed += PAGE_SECTORS;
    }
    const cell = cellOf(value);
    if (cell === IN_BYTES) bytes.set(key, value as string);
    else if (bytes.size > 0) bytes.delete(key);
    cells[index[slot + 1] + key - page * PAGE_SECTORS] = cell;
  }

  /** The slot that has a page, or else the empty one where it would go. */
  private slotOf(page: number): number {
    const { index } = this;
    const mask = index.length - 2;
    let slot = (Math.imul(page, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (index[slot] !== page + 1 && index[slot] !== 0) slot = (slot + 2) & mask;
    return slot;
  }

  private grow(): void {
    const { index, cells } = this;
    const pages = Math.max((2 * cells.length) / PAGE_SECTORS, FIRST_PAGES);
    this.cells = new Float64Array(pages * PAGE_SECTORS);
    this.cells.set(cells);
    this.index = new Uint32Array(pages * INDEX_WORDS_PER_PAGE);
    for (let from = 0; from < index.length; from += 2) {
      if (index[from] === 0) continue;
      const slot = this.slotOf(index[from] - 1);
      this.index[slot] = index[from];
      this.index[slot + 1] = index[from + 1];
    }
  }
}
