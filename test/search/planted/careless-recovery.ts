// Recovery clears the journal before it has applied it, so only a second crash, during recovery, loses anything.
const [JOURNAL, HOME] = [3, 30];

export default async function (io) {
  const read = async (sector) => (await io.read('disk', sector))[0];
  const write = (sector, value) => io.write('disk', sector, Uint8Array.of(value));
  try {
    const pending = await read(JOURNAL);
    if (pending > 0) {
      await write(JOURNAL, 0);
      await write(HOME, pending);
    }
    const found = await read(HOME);
    io.note('recovered', found);
    for (let value = found + 1; ; value++) {
      await io.sleep('100ms');
      await write(JOURNAL, value);
      io.note('committed', value);
      await write(HOME, value);
      await write(JOURNAL, 0);
    }
  } catch {
    io.note('stopped');
  }
}

export function checker() {
  let committed = 0;
  return ({ type, value }) => {
    if (type === 'committed') committed = value;
    return type === 'recovered' && value < committed ? `found ${value} after ${committed}` : undefined;
  };
}
