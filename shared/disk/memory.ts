import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from './sector.js';

const PAGE_BYTES = 4096;

interface Block {
  readonly address: number;
  readonly length: number;
  value: SectorValue;
}

/** Memory that an emulator keeps. No access wraps. `undefined` or false means that nothing answered at the address. */
export interface ExternalMemory {
  read(address: number, length: number): Uint8Array | undefined;
  write(address: number, bytes: Uint8Array): boolean;
}

/**
 * A host's memory: sparse bytes, at first zero. A block that DMA put here stays a sector value until something looks
 * into it or overlaps it. Addresses wrap at `sizeBytes`. Wider units lie high byte first.
 */
export class Memory {
  /** Once set, it takes every access. */
  external: ExternalMemory | undefined = undefined;
  /** Whether external memory did not answer the last access. What a read did not get is zero. */
  wasRefused = false;
  private readonly pages = new Map<number, Uint8Array>();
  private readonly blocks = new Map<number, Block>();
  private readonly blocksByPage = new Map<number, Set<Block>>();

  constructor(readonly sizeBytes: number) {}

  putBlock(address: number, length: number, value: SectorValue): void {
    const same = this.blocks.get(address);
    if (same !== undefined && same.length === length) same.value = value;
    else if (this.external || address + length > this.sizeBytes) this.write(address, bytesOf(value, length));
    else {
      this.expand(address, length);
      const block = { address, length, value };
      this.blocks.set(address, block);
      for (const page of this.pagesOf(address, length)) {
        this.blocksByPage.set(page, (this.blocksByPage.get(page) ?? new Set<Block>()).add(block));
      }
    }
  }

  getBlock(address: number, length: number): SectorValue {
    const same = this.blocks.get(address);
    if (same !== undefined && same.length === length) return same.value;
    return length === 0 ? ZERO_SECTOR : sectorOf(this.read(address, length));
  }

  read(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    const { external } = this;
    if (external) {
      this.eachExternalRun(address, bytes, (at, run) => {
        const answer = external.read(at, run.length);
        if (answer) run.set(answer);
        return answer !== undefined;
      });
      return bytes;
    }
    this.eachRun(address, length, (page, offset, done, size) => {
      this.expand(page * PAGE_BYTES + offset, size);
      const stored = this.pages.get(page);
      if (stored) bytes.set(stored.subarray(offset, offset + size), done);
    });
    return bytes;
  }

  write(address: number, bytes: ArrayLike<number>): void {
    const { external } = this;
    if (external) return this.eachExternalRun(address, new Uint8Array(bytes), (at, run) => external.write(at, run));
    this.eachRun(address, bytes.length, (page, offset, done, size) => {
      this.expand(page * PAGE_BYTES + offset, size);
      let stored = this.pages.get(page);
      if (!stored) this.pages.set(page, (stored = new Uint8Array(PAGE_BYTES)));
      for (let i = 0; i < size; i++) stored[offset + i] = bytes[done + i];
    });
  }

  /** Cuts an access where it wraps, and stops at the first part that is refused. */
  private eachExternalRun(address: number, bytes: Uint8Array, move: (at: number, run: Uint8Array) => boolean): void {
    this.wasRefused = false;
    for (let done = 0; done < bytes.length && !this.wasRefused;) {
      const at = (address + done) % this.sizeBytes;
      const run = bytes.subarray(done, done + this.sizeBytes - at);
      this.wasRefused = !move(at, run);
      done += run.length;
    }
  }

  private eachRun(
    address: number,
    length: number,
    visit: (page: number, offset: number, done: number, size: number) => void,
  ): void {
    for (let done = 0; done < length;) {
      const at = (address + done) % this.sizeBytes;
      const offset = at % PAGE_BYTES;
      const size = Math.min(length - done, PAGE_BYTES - offset, this.sizeBytes - at);
      visit((at - offset) / PAGE_BYTES, offset, done, size);
      done += size;
    }
  }

  private pagesOf(address: number, length: number): number[] {
    const pages: number[] = [];
    for (let page = Math.floor(address / PAGE_BYTES); page * PAGE_BYTES < address + length; page++) pages.push(page);
    return pages;
  }

  /** Turns every block that overlaps a range into bytes. */
  private expand(address: number, length: number): void {
    for (let page = Math.floor(address / PAGE_BYTES); page * PAGE_BYTES < address + length; page++) {
      const blocks = this.blocksByPage.get(page);
      if (blocks === undefined) continue;
      for (const block of blocks) {
        if (block.address >= address + length || address >= block.address + block.length) continue;
        this.blocks.delete(block.address);
        for (const held of this.pagesOf(block.address, block.length)) this.blocksByPage.get(held)?.delete(block);
        this.write(block.address, bytesOf(block.value, block.length));
      }
    }
  }
}
