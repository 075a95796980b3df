// Moves money between two accounts, each in a sector of its own. A transfer must happen wholly or not at all.
// The mistake: to write the commit record before the log that it vouches for.
// The cure (commitLast: true): to write it after.
import type { Io, Note } from 'spindle-sim';
import { load, repeat, store } from './records.js';

const [COMMIT, LOG, HOME] = [0, 10, 20];
const ACCOUNTS = [0, 1];
const OPENING_BALANCE = 100;

export default async function (io: Io): Promise<void> {
  const { commitLast } = io.params as { commitLast: boolean };
  const [disk] = Object.keys(io.drives);

  // It may be repeated any number of times. A torn commit record counts as none: all was installed, or nothing.
  async function install(): Promise<void> {
    if (!(await load(io, disk, COMMIT, false))) return;
    for (const account of ACCOUNTS) {
      const balance = await load(io, disk, LOG + account, null);
      if (balance !== null) await store(io, disk, HOME + account, balance);
    }
    await store(io, disk, COMMIT, false);
  }

  await repeat(io, async () => {
    await install();
    let balances = await Promise.all(ACCOUNTS.map((account) => load(io, disk, HOME + account, OPENING_BALANCE)));
    io.note('recovered', balances);

    for (;;) {
      const amount = Math.ceil(io.random() * 9) * (io.random() < 0.5 ? 1 : -1);
      balances = [Number(balances[0]) - amount, Number(balances[1]) + amount];
      io.note('begun', balances);
      if (!commitLast) await store(io, disk, COMMIT, true);
      for (const account of ACCOUNTS) await store(io, disk, LOG + account, balances[account]);
      if (commitLast) await store(io, disk, COMMIT, true);
      io.note('committed', balances);
      await install();
    }
  });
}

/** Recovery must find the last transfer that was committed, or the one that was under way. */
export function checker() {
  let allowed = [JSON.stringify(ACCOUNTS.map(() => OPENING_BALANCE))];
  return ({ type, value }: Note): string | undefined => {
    const [balances, before] = [JSON.stringify(value), allowed];
    if (type === 'begun') allowed = [...allowed, balances];
    if (type === 'committed' || type === 'recovered') allowed = [balances];
    if (type === 'recovered' && !before.includes(balances))
      return `recovery found the balances ${balances}, and not ${before.join(' or ')}`;
  };
}
