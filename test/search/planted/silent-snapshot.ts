// Every so often a snapshot is taken, and its pointer written before it. No note marks that step.
const [HEAD, POINTER, LOG, SNAPSHOTS, EVERY] = [1000, 1001, 2000, 3000, 20];

export default async function (io) {
  const read = async (sector) => (await io.read('disk', sector))[0];
  const write = (sector, value) => io.write('disk', sector, Uint8Array.of(value));
  try {
    const pointer = await read(POINTER);
    io.note('recovered', [pointer, await read(SNAPSHOTS + pointer)]);
    for (let serial = (await read(HEAD)) + 1; ; serial++) {
      await write(LOG + serial, serial);
      await write(HEAD, serial);
      if (serial % EVERY !== 0) continue;
      await write(POINTER, serial);
      await write(SNAPSHOTS + serial, serial);
    }
  } catch {
    io.note('stopped');
  }
}

export function checker() {
  return ({ type, value }) => (type === 'recovered' && value[0] !== value[1] ? 'a snapshot is missing' : undefined);
}
