// Gafni and Lamport's Disk Paxos: once a second, two hosts agree on a value through any two of three drives.
// Each host writes only its own block on each drive, and reads the other's.
// The mistake: to start afresh after a crash, forgetting a value that may have been chosen.
// The cure (recover: true): to read one's own block back from a majority first.
import type { Io, Note } from 'spindle-sim';
import { load, repeat, store } from './records.js';

const ROUND_NS = 1e9;
const HOSTS = 2;

/** `mbal` is the host's present ballot, and `bal` the last in which it proposed `value`. */
type Block = { mbal: number; bal: number; value: string | null };
const BLANK: Block = { mbal: 0, bal: 0, value: null };

export default async function (io: Io): Promise<void> {
  const { recover } = io.params as { recover: boolean };
  const drives = Object.keys(io.drives);

  /** Waits only for a majority. A drive whose block is torn has not answered. */
  function onMajority(visit: (drive: string) => Promise<Block | null>): Promise<Block[]> {
    return new Promise((resolve, reject) => {
      const blocks: Block[] = [];
      const visits = drives.map(async (drive) => {
        const block = await visit(drive);
        if (block && blocks.push(block) > drives.length / 2) resolve([...blocks]);
      });
      void Promise.allSettled(visits).then(() => reject({ code: 'no majority' }));
    });
  }

  /** Gives the chosen value, or null if the round's time is up. */
  async function agree(round: number, proposal: string): Promise<string | null> {
    const [mine, theirs] = [round * HOSTS + io.index, round * HOSTS + 1 - io.index];
    const phase = (block: Block) =>
      onMajority((drive) => store(io, drive, mine, block).then(() => load(io, drive, theirs, BLANK)));
    const latest = (blocks: Block[]) => blocks.reduce((a, b) => (b.bal > a.bal ? b : a));

    let seen = recover ? await onMajority((drive) => load(io, drive, mine, BLANK)) : [BLANK];
    let own = latest(seen);
    while (io.now < (round + 1) * ROUND_NS) {
      const highest = Math.max(own.mbal, ...seen.map(({ mbal }) => mbal));
      const mbal = (Math.floor(highest / HOSTS) + 1) * HOSTS + io.index;
      seen = await phase((own = { ...own, mbal }));
      if (seen.every((block) => block.mbal < mbal)) {
        seen = await phase((own = { mbal, bal: mbal, value: latest([own, ...seen]).value ?? proposal }));
        if (seen.every((block) => block.mbal < mbal)) return own.value;
      }
      io.note('outbid', { round, ballot: mbal });
      await io.sleep(io.random() * 100e6);
    }
    return null;
  }

  await repeat(io, async () => {
    const round = Math.floor(io.now / ROUND_NS);
    const value = await agree(round, `${io.host}-${Math.floor(io.random() * 1000)}`);
    if (value !== null) io.note('chosen', { round, value });
    await io.sleep(Math.max((round + 1 + 0.8 * io.random()) * ROUND_NS - io.now, 0));
  });
}

export function checker() {
  const chosen = new Map<number, string>();
  return ({ host, type, value: noted }: Note): string | undefined => {
    if (type !== 'chosen') return;
    const { round, value } = noted as { round: number; value: string };
    const first = chosen.get(round) ?? value;
    chosen.set(round, first);
    if (value !== first) return `${host} chose ${value} in round ${round}, but ${first} had been chosen`;
  };
}
