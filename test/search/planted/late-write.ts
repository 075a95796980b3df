// A lease whose holder looks at the clock just before each write. Only a pause within microseconds of that does harm.
const [LEASE, DATA] = [0, 9];
const [TERM_NS, MARGIN_NS] = [400e6, 150e6];

const record = (...numbers) => new Uint8Array(Float64Array.of(...numbers).buffer);

export default async function (io) {
  const read = async (sector) => new Float64Array((await io.read('disk', sector)).buffer);
  for (;;) {
    try {
      await io.reserve('disk');
      let [epoch, until] = await read(LEASE);
      const isMine = io.now >= until;
      if (isMine) await io.write('disk', LEASE, record(++epoch, (until = io.now + TERM_NS)));
      await io.release('disk');
      for (let wrote = false; isMine; wrote = true) {
        await io.sleep('30ms');
        if (wrote && (await read(DATA))[0] < epoch) io.note('overwritten');
        if (io.now > until - MARGIN_NS) break;
        await io.write('disk', DATA, record(epoch));
      }
      await io.sleep(Math.max(until - io.now, 0) + io.random() * 20e6);
    } catch {
      await io.release('disk');
      await io.sleep('50ms');
    }
  }
}

export function checker() {
  return ({ type }) => (type === 'overwritten' ? 'a deposed leader wrote' : undefined);
}
