import type { SectorValue } from './sector.js';

/** Small, so that scattered writes cost little memory. */
const PAGE_SECTORS = 16;
const FIRST_PAGES = 8;
/** An index slot is a page's number plus one, then where its cells begin. At most half the slots are in use. */
const INDEX_WORDS_PER_PAGE = 4;
const MAX_COPY_RATIO = 4;
const UNWRITTEN = 0;
const IN_BYTES = -257;
/** Cells from this one down hold a sector of four bytes and then zeros, such as an update's counter. */
const FOUR_BYTES = -258;
const FOUR_BYTES_BASE64 = /^[\w+/]{5}[AQgw]==$/;
const word = Buffer.alloc(4);
const [NO_INDEX, NO_CELLS] = [new Uint32Array(0), new Int32Array(0)];

/** Four bytes each, until one needs eight. */
type Cells = Int32Array | Float64Array;

function cellOf(value: SectorValue): number {
  if (typeof value === 'number') return value <= 0 ? value - 1 : value;
  if (!FOUR_BYTES_BASE64.test(value)) return IN_BYTES;
  word.write(value, 'base64');
  return FOUR_BYTES - word.readUInt32BE();
}

function fourBytesOf(cell: number): string {
  word.writeUInt32BE(FOUR_BYTES - cell);
  return word.toString('base64');
}

/**
 * The sectors that have been written, by any whole-number key below 2^35. An untouched drive costs nothing. Scattered
 * keys lie in a hash table of pages, and move to a plain array when that would take no more room.
 */
export class SectorStore {
  /** A cell has a stamp as it is, and a filled sector less one, so that fresh memory means unwritten. */
  private plain: Cells = NO_CELLS;
  /** The pages, of keys past the end of `plain`. */
  private index = NO_INDEX;
  private cells: Cells = NO_CELLS;
  private cellsUsed = 0;
  private pagesEnd = 0;
  private isWide = false;
  private bytes: Map<number, string> | undefined = undefined;

  get(key: number): SectorValue | undefined {
    const cell = key < this.plain.length ? this.plain[key] : this.pagedCell(key);
    if (cell === UNWRITTEN) return undefined;
    if (cell > IN_BYTES) return cell < 0 ? cell + 1 : cell;
    return cell === IN_BYTES ? this.bytes?.get(key) : fourBytesOf(cell);
  }

  set(key: number, value: SectorValue): void {
    const cell = cellOf(value);
    if (cell === IN_BYTES) (this.bytes ??= new Map()).set(key, value as string);
    else this.bytes?.delete(key);
    if ((cell | 0) !== cell && !this.isWide) this.widen();
    if (key >= this.plain.length && this.cellsUsed === this.cells.length) this.grow();
    if (key < this.plain.length) this.plain[key] = cell;
    else this.cells[this.placeFor(key)] = cell;
  }

  private pagedCell(key: number): number {
    if (this.cellsUsed === 0) return UNWRITTEN;
    const page = Math.floor(key / PAGE_SECTORS);
    const slot = this.slotOf(page);
    return this.index[slot] === 0 ? UNWRITTEN : this.cells[this.index[slot + 1] + key - page * PAGE_SECTORS];
  }

  /** Where a key's cell is, in a page that may be new. */
  private placeFor(key: number): number {
    const page = Math.floor(key / PAGE_SECTORS);
    const slot = this.slotOf(page);
    const { index } = this;
    if (index[slot] === 0) {
      index[slot] = page + 1;
      index[slot + 1] = this.cellsUsed;
      this.cellsUsed += PAGE_SECTORS;
      this.pagesEnd = Math.max(this.pagesEnd, (page + 1) * PAGE_SECTORS);
    }
    return index[slot + 1] + key - page * PAGE_SECTORS;
  }

  /** The slot that has a page, or else the empty one where it would go. */
  private slotOf(page: number): number {
    const { index } = this;
    const mask = index.length - 2;
    let slot = (Math.imul(page, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (index[slot] !== page + 1 && index[slot] !== 0) slot = (slot + 2) & mask;
    return slot;
  }

  private resized(cells: Cells, length: number): Cells {
    const copy = this.isWide ? new Float64Array(length) : new Int32Array(length);
    copy.set(cells);
    return copy;
  }

  private widen(): void {
    this.isWide = true;
    this.plain = this.resized(this.plain, this.plain.length);
    this.cells = this.resized(this.cells, this.cells.length);
  }

  private grow(): void {
    const room = 2 * this.cells.length;
    // Each move copies all of `plain`, so it must also add a fair share to it.
    const isWorthMoving = this.pagesEnd - this.plain.length <= room && MAX_COPY_RATIO * room > this.plain.length;
    if (isWorthMoving) this.movePages();
    const { index, cells } = this;
    const pages = Math.max((2 * cells.length) / PAGE_SECTORS, FIRST_PAGES);
    this.cells = this.resized(cells, pages * PAGE_SECTORS);
    this.index = new Uint32Array(pages * INDEX_WORDS_PER_PAGE);
    for (let from = 0; from < index.length; from += 2) {
      if (index[from] === 0) continue;
      const slot = this.slotOf(index[from] - 1);
      this.index[slot] = index[from];
      this.index[slot + 1] = index[from + 1];
    }
  }

  private movePages(): void {
    const { index, cells } = this;
    const plain = (this.plain = this.resized(this.plain, this.pagesEnd));
    for (let slot = 0; slot < index.length; slot += 2) {
      const [key, at] = [(index[slot] - 1) * PAGE_SECTORS, index[slot + 1]];
      if (index[slot] !== 0) for (let i = 0; i < PAGE_SECTORS; i++) plain[key + i] = cells[at + i];
    }
    [this.index, this.cells, this.cellsUsed] = [NO_INDEX, NO_CELLS, 0];
  }
}
