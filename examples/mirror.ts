// Keeps the same blocks on two drives, so that either can answer a read.
// The mistake: the write hole. A crash between a block's two writes leaves the copies different, and nothing says so.
// The cure (logIntent: true): to record which block is being written, and repair it after a failure.
import type { Io, Note } from 'spindle-sim';
import { load, repeat, store } from './records.js';

const BLOCKS = 3;
const INTENT = 10;

export default async function (io: Io): Promise<void> {
  const { logIntent } = io.params as { logIntent: boolean };
  const [first, second] = Object.keys(io.drives);

  // It never writes over the copy that it trusts, so it too may be cut short.
  async function repair(): Promise<void> {
    const block = await load(io, first, INTENT, null);
    if (block === null) return;
    const value = await load(io, first, block, 0);
    if (value !== null) await store(io, second, block, value);
    else await store(io, first, block, await load(io, second, block, 0));
    io.note('repaired', { block });
  }

  await repeat(io, async () => {
    await repair();
    for (let block = 0; block < BLOCKS; block++)
      io.note('read', { block, copies: await Promise.all([first, second].map((drive) => load(io, drive, block, 0))) });

    for (;;) {
      const [block, value] = [BLOCKS, 1e6].map((limit) => Math.floor(io.random() * limit));
      io.note('writing', { block, value });
      if (logIntent) await store(io, first, INTENT, block);
      // One after the other, or a power loss could tear both.
      for (const drive of [first, second]) await store(io, drive, block, value);
      io.note('written', { block, value });
      await io.sleep('10ms');
    }
  });
}

/** Both copies must hold the last value that was written, or both the one that was being written. */
export function checker() {
  const allowed = Array.from({ length: BLOCKS }, () => [0]);
  return ({ type, value: noted }: Note): string | undefined => {
    const { block, value, copies } = noted as { block: number; value: number; copies: number[] };
    if (type === 'writing') allowed[block].push(value);
    if (type === 'written') allowed[block] = [value];
    if (type !== 'read') return;
    if (copies[0] !== copies[1])
      return `the copies of block ${block} differ: ${copies[0] ?? 'torn'} and ${copies[1] ?? 'torn'}`;
    if (!allowed[block].includes(copies[0]))
      return `block ${block} holds ${copies[0]}, not ${allowed[block].join(' or ')}`;
    allowed[block] = [copies[0]];
  };
}
