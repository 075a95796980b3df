import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventsOf } from '../../../services/trace/items.js';
import { TraceReader } from '../../../services/trace/reader.js';
import { scratch } from '../../support/cli.js';
import { FAMILY_DRIVES, ofFamily } from '../../support/families.js';
import { run } from '../../support/simulation.js';

const STOPS = [
  { type: 'cable-cut', drive: 'disk0', port: 'a' },
  { type: 'not-ready', drive: 'disk0' },
  { type: 'power-loss', drive: 'disk0' },
  { type: 'power-loss', host: 'host0' },
];

describe.each(FAMILY_DRIVES)('on a $drive', (family) => {
  const once = { host: 'host', pattern: 'sequential', start: 101, requests: 1 };
  const workloads = { write: { ...once, writes: 1 }, read: { ...once, at: '60s' } };
  const scenario = ofFamily(family, {}, { workloads });

  async function writtenNs() {
    const trace = join(scratch(), 'trace.jsonl');
    await run(scenario, { trace });
    const facts = [...new TraceReader(trace)].flatMap(({ line }) => eventsOf(line));
    return facts.find(({ type, op }) => type === 'transfer' && op === 'write').t;
  }

  it.each(STOPS)('a write stopped at its last nanosecond by %j is not taken for corruption', async (stop) => {
    const endNs = await writtenNs();
    for (const atNs of [endNs - 1, endNs, endNs + 1]) {
      // The crash keeps the host from writing again.
      const crash = { type: 'host-crash', host: 'host0' };
      const faults = [stop, crash].map((fault) => ({ ...fault, at: `${atNs}ns`, for: '1s' }));
      const { workloads, violations } = await run({ ...scenario, faults });
      expect([workloads.read.requests + workloads.read.failed, violations]).toEqual([1, []]);
    }
  });
});
