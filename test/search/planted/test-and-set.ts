// Each host looks at a lock, and takes it if it is free, without reserving the drive in between. No fault is needed.
export default async function (io) {
  await io.sleep(100e6 + io.index * 300e6);
  try {
    const [owner] = await io.read('disk', 7);
    if (owner !== 0) return;
    await io.write('disk', 7, Uint8Array.of(io.index + 1));
    io.note('locked');
  } catch {
    io.note('failed');
  }
}

export function checker() {
  const holders = new Set();
  return ({ type, host }) => (type === 'locked' && holders.add(host).size > 1 ? 'two hosts have the lock' : undefined);
}
