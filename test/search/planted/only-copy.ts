// A counter is kept in one sector and written over in place, as if a sector were written all at once.
export default async function (io) {
  const bytes = await io.read('disk', 5).catch(({ code }) => void io.note('failed', code));
  for (let value = bytes?.[0] ?? 0; bytes; await io.sleep('100ms')) {
    if (await io.write('disk', 5, Uint8Array.of(++value)).catch(() => true)) return;
  }
}

export function checker() {
  return ({ type, value }) => (type === 'failed' && value === 'unreadable' ? 'the counter is gone' : undefined);
}
