// Buckets are written at random through a journal, but one update in ten goes straight to its bucket.
const [JOURNAL, TABLE, BUCKETS, STRIDE] = [1, 100, 40, 3];

export default async function (io) {
  const write = (sector, ...values) => io.write('disk', sector, Uint8Array.of(...values));
  try {
    const [pending, at] = await io.read('disk', JOURNAL).catch(() => [0]);
    if (pending > 0) await write(TABLE + STRIDE * at, pending);
    if (io.boot > 0) await io.read('disk', TABLE, STRIDE * BUCKETS).catch(({ code }) => io.note('failed', code));
    for (let serial = 1; ; serial++) {
      const bucket = Math.floor(io.random() * BUCKETS);
      if (serial % 10 !== 0) await write(JOURNAL, serial, bucket);
      await write(TABLE + STRIDE * bucket, serial);
      io.note('put');
    }
  } catch {
    io.note('stopped');
  }
}

export function checker() {
  return ({ type, value }) => (type === 'failed' && value === 'unreadable' ? 'a bucket is torn' : undefined);
}
