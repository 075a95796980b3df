import type { Memory } from '../../shared/disk/memory.js';
import type { MemoryView } from './console.js';

/** A memory of 16-bit units, each lying high byte first, as the console sees it. */
export function sixteenBitView(memory: Memory, unit: string): MemoryView {
  return {
    unit,
    size: memory.sizeBytes / 2,
    bits: 16,
    peek(address) {
      const [high, low] = memory.read(2 * address, 2);
      return (high << 8) | low;
    },
    poke: (address, value) => memory.write(2 * address, [value >> 8, value & 0xff]),
  };
}
