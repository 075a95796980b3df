// A record of two sectors goes to one of two slots by turns. Its check covers only the first sector.
export default async function (io) {
  const { sectorBytes } = io.drives.disk;
  let latest = 0;
  for (const slot of [0, 1]) {
    const bytes = await io.read('disk', 10 + 2 * slot, 2).catch(() => undefined);
    if (!bytes || bytes[0] === 0 || bytes[1] !== (bytes[0] ^ 0xff)) continue;
    io.note('found', [bytes[0], bytes[sectorBytes]]);
    latest = Math.max(latest, bytes[0]);
  }
  for (let serial = latest + 1; serial < 250; serial++) {
    const at = 10 + 2 * (serial % 2);
    await io.sleep('150ms');
    try {
      await Promise.all([
        io.write('disk', at, Uint8Array.of(serial, serial ^ 0xff)),
        io.write('disk', at + 1, Uint8Array.of(serial)),
      ]);
    } catch {
      return;
    }
  }
}

export function checker() {
  return ({ type, value }) => (type === 'found' && value[0] !== value[1] ? `a record of ${value}` : undefined);
}
