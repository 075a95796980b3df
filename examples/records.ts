// What the example programs share: a JSON record in a sector, and going on after a failure.
import type { Io, IoError } from 'spindle-sim';

/** Each record starts with this, since a new disk need not hold zeros. Zeros pad it to the end of its sector. */
const MARK = '=';

export function store(io: Io, drive: string, sector: number, record: unknown): Promise<void> {
  return io.write(drive, sector, new TextEncoder().encode(MARK + JSON.stringify(record)));
}

/** Gives `blank` for a sector that was never written, and null for one that a write left torn. */
export async function load<T>(io: Io, drive: string, sector: number, blank: T): Promise<T | null> {
  try {
    const bytes = await io.read(drive, sector);
    if (bytes[0] !== MARK.charCodeAt(0)) return blank;
    return JSON.parse(new TextDecoder().decode(bytes.subarray(1, bytes.indexOf(0))));
  } catch (error) {
    if ((error as IoError).code === 'unreadable') return null;
    throw error;
  }
}

/** Runs `work` again and again. A write that failed may have happened or not, so `work` must start from the disk. */
export async function repeat(io: Io, work: () => Promise<void>): Promise<never> {
  for (;;) {
    try {
      await work();
    } catch (error) {
      const { code } = error as IoError;
      if (code === undefined) throw error;
      io.note('failed', code);
      await io.sleep('20ms');
    }
  }
}
