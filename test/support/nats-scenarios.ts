/** Dual-ported drives whose two hosts start together, so that their selects reach a drive in the same nanosecond. */
export function ties(islands = 1, rest = {}) {
  const load = { pattern: 'random', sectors: 2, writes: 0.5, span: 400, requests: 3, retryDelay: '10ms' };
  return {
    hosts: { left: { type: 'cray-iop', count: islands }, right: { type: 'cray-iop', count: islands } },
    controllers: {
      one: { type: 'dcu-5', count: islands, host: 'left' },
      two: { type: 'dcu-5', count: islands, host: 'right' },
    },
    drives: { disk: { type: 'dd-49', count: islands, a: 'one', b: 'two' } },
    workloads: { first: { host: 'left', ...load }, second: { host: 'right', ...load } },
    ...rest,
  };
}

/** Streams for longer than any test lasts. */
export function endless(islands = 1) {
  return ties(islands, { duration: '50d', workloads: { load: { host: 'left', pattern: 'sequential', sectors: 42 } } });
}

/** A small drive that starts from `in.img`, is written to, and is saved in `out.img`. */
export function withImages() {
  const scenario = ties();
  const size = { cylinders: 3, heads: 4, sectorsPerTrack: 42 };
  scenario.drives = { disk: { type: 'dd-49', a: 'one', b: 'two', ...size, image: 'in.img', saveImage: 'out.img' } };
  // 504 sectors that all differ: twice what a server takes in one message.
  const image = Buffer.alloc(504 * 4096).map((_, at) => (at >> 12) + (at % 251));
  return { 'scenario.json': scenario, 'in.img': image };
}
