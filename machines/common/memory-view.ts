import type { ExternalMemory, Memory } from '../../shared/disk/memory.js';
import type { MemoryView } from './console.js';

/** A memory of units of up to 16 bits, each lying in two bytes, high byte first. */
export function sixteenBitView(memory: Memory, unit: string, bits = 16): MemoryView {
  return {
    unit,
    size: memory.sizeBytes / 2,
    bits,
    peek(address, length) {
      const bytes = memory.read(2 * address, 2 * length);
      return Array.from({ length }, (_, i) => ((bytes[2 * i] << 8) | bytes[2 * i + 1]) % 2 ** bits);
    },
    poke: (address, values) =>
      memory.write(
        2 * address,
        values.flatMap((value) => [value >> 8, value & 0xff]),
      ),
    replace: (external) => void (memory.external = external),
  };
}

/** The first `size` bytes of a memory. With `isSwapped`, the processor sees each pair of bytes exchanged. */
export function byteView(memory: Memory, size: number, isSwapped: boolean): MemoryView {
  const direct: ExternalMemory = {
    read: (address, length) => memory.read(address, length),
    write(address, bytes) {
      memory.write(address, bytes);
      return true;
    },
  };
  const seen = isSwapped ? withPairsSwapped(direct) : direct;
  return {
    unit: 'byte',
    size,
    bits: 8,
    peek: (address, length) => Array.from(seen.read(address, length) ?? []),
    poke: (address, values) => void seen.write(address, Uint8Array.from(values)),
    replace: (external) => void (memory.external = isSwapped ? withPairsSwapped(external) : external),
  };
}

/** Every address XOR 1. Whole pairs move in one access; a byte at either end of a write takes one of its own. */
function withPairsSwapped(memory: ExternalMemory): ExternalMemory {
  return {
    read(address, length) {
      const lead = address % 2;
      const pairs = memory.read(address - lead, 2 * Math.ceil((lead + length) / 2));
      return (
        pairs &&
        Buffer.from(pairs)
          .swap16()
          .subarray(lead, lead + length)
      );
    },
    write(address, bytes) {
      const lead = Math.min(address % 2, bytes.length);
      const end = bytes.length - ((bytes.length - lead) % 2);
      return (
        (lead === 0 || memory.write(address - 1, bytes.subarray(0, 1))) &&
        (end === lead || memory.write(address + lead, Buffer.from(bytes.subarray(lead, end)).swap16())) &&
        (end === bytes.length || memory.write(address + end + 1, bytes.subarray(end)))
      );
    },
  };
}
