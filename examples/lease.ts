// Two hosts take turns to lead, by a lease on a shared disk. Only the leader may write the data.
// The mistake: to trust the clock. A leader can be paused between looking at it and writing.
// The cure (fence: true): to check the lease and write under one reservation.
import type { Io, Note } from 'spindle-sim';
import { load, repeat, store } from './records.js';

const DATA = 2;
const TERM_NS = 400e6;
const MARGIN_NS = 120e6;

export default async function (io: Io): Promise<void> {
  const { fence } = io.params as { fence: boolean };
  const [disk] = Object.keys(io.drives);

  async function reserved<T>(work: () => Promise<T>): Promise<T> {
    await io.reserve(disk);
    try {
      return await work();
    } finally {
      await io.release(disk);
    }
  }

  // Leases go to sectors 0 and 1 by turns, so that a torn one leaves the one before it.
  async function latestLease() {
    const none = { epoch: 0, until: 0 };
    const [even, odd] = [(await load(io, disk, 0, none)) ?? none, (await load(io, disk, 1, none)) ?? none];
    return even.epoch > odd.epoch ? even : odd;
  }

  async function update(epoch: number): Promise<void> {
    const data = await load(io, disk, DATA, { epoch: 0 });
    if (data) io.note('read', data);
    await store(io, disk, DATA, { epoch });
    io.note('wrote', { epoch });
  }

  await repeat(io, async () => {
    const { epoch, until, isMine } = await reserved(async () => {
      const latest = await latestLease();
      if (io.now < latest.until) return { ...latest, isMine: false };
      const lease = { epoch: latest.epoch + 1, until: io.now + TERM_NS };
      await store(io, disk, lease.epoch % 2, lease);
      return { ...lease, isMine: true };
    });
    if (isMine) io.note('leading', { epoch });

    while (isMine && io.now < until - MARGIN_NS) {
      if (!fence) await update(epoch);
      else await reserved(async () => (await latestLease()).epoch === epoch && update(epoch));
      await io.sleep('40ms');
    }
    await io.sleep(Math.max(until - io.now, 0) + io.random() * 20e6);
  });
}

/** Each host is judged by its own notes: a paused one may tell of a write long after it happened. */
export function checker() {
  const newest = new Map<string, number>();
  return ({ host, type, value }: Note): string | undefined => {
    if (type !== 'read' && type !== 'wrote') return;
    const [{ epoch }, seen] = [value as { epoch: number }, newest.get(host) ?? 0];
    newest.set(host, epoch);
    if (epoch < seen) return `the data went back from epoch ${seen} to ${epoch}: a deposed leader wrote it`;
  };
}
