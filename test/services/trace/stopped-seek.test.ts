import { describe, expect, it } from 'vitest';
import { example } from '../../support/simulation.js';
import { reportOf } from '../report/support.js';
import { convert, traced } from './support.js';

// The seek to cylinder 800 would take 80 ms, and begins within 0.1 ms: so at 40 ms the arm is on cylinder 400.
const scenario = () =>
  example('dd-49.yaml', {
    set: [
      'duration=200ms',
      'drives.disk.seek={ table: { 1: 1ms, 800: 80ms, 885: 90ms } }',
      `workloads.far={ host: iop, pattern: sequential, start: ${800 * 8 * 42}, requests: 1 }`,
      'faults=[{ type: power-loss, drive: disk, at: 40ms }]',
    ],
  });

describe('a seek that a loss of power cuts short ends there', () => {
  it('in text, Perfetto and VCD', async () => {
    const { text } = await traced(scenario());
    expect(convert(text, 'text', { request: [1] })).toMatch(/40\.000000 .*seek cut short at cylinder 400, 40/);
    const [{ ts, dur }] = JSON.parse(convert(text, 'perfetto')).traceEvents.filter(({ cat }) => cat === 'seek');
    expect(ts + dur).toBeCloseTo(40_000, 3);

    const vcd = convert(text, 'vcd', { type: ['seek', 'seek-stopped'] });
    const codeOf = (name) => vcd.match(new RegExp(`(\\S+) ${name} \\$end`))[1];
    const end = `#40000000\n0${codeOf('seeking')}\nb${(400).toString(2)} ${codeOf('cylinder')}\n`;
    expect(vcd.slice(-end.length)).toBe(end);
  });

  it("in the report's plot of the arm, and the request's story", async () => {
    const { data } = await reportOf(scenario());
    expect(Math.max(...data.history.lanes[0].arms[0].high)).toBe(400);
    expect(JSON.stringify(data.details)).toContain('seek cut short at cylinder 400');
  });
});
