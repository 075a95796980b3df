// A log is cut back at a checkpoint, once in a run, and before the checkpoint is safe.
const [BASE, LOG, RECORDS] = [2, 20, 24];

export default async function (io) {
  const write = (sector, value) => io.write('disk', sector, Uint8Array.of(value));
  try {
    const [[base], [head]] = [await io.read('disk', BASE), await io.read('disk', LOG)];
    io.note('recovered', Math.max(base, head));
    for (let value = Math.max(base, head) + 1; ; value++) {
      await write(LOG, value);
      io.note('logged', value);
      if (value === RECORDS) {
        io.note('checkpoint');
        await write(LOG, 0);
        await write(BASE, value);
      }
      await io.sleep('25ms');
    }
  } catch {
    io.note('stopped');
  }
}

export function checker() {
  let logged = 0;
  return ({ type, value }) => {
    if (type === 'logged') logged = value;
    return type === 'recovered' && value < logged ? `found ${value} after ${logged}` : undefined;
  };
}
