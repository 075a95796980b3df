import { describe, expect, it } from 'vitest';
import { createSimulation } from '../../../index.js';
import { EVENT_RANK, TraceWriter } from '../../../services/trace/writer.js';
import { scratch, spindle } from '../../support/cli.js';
import { example } from '../../support/simulation.js';
import { convert, line, textOf, traced, withoutEvents } from './support.js';

const dualPort = (...set) => example('dual-port.yaml', { set: ['duration=500ms', ...set] });
const rowsOf = (text) => text.trimEnd().split('\n');
const messageRows = (text) => rowsOf(text).filter((row) => row.includes(' → '));
const seek = (t, request, toCylinder) => ({
  t,
  type: 'seek',
  arm: 0,
  fromCylinder: 0,
  toCylinder,
  durationNs: 5,
  request,
});

describe('a trace', () => {
  it('has a line for each message, and tells of every request and fault', async () => {
    const fault =
      'faults=[{type: cable-cut, drive: disk, port: b, at: 200ms, for: 50ms}, {type: not-ready, drive: disk, at: 1s}]';
    const { result, lines, rows, events } = await traced(dualPort(fault));
    const ofType = (wanted) => events.filter(({ type }) => type === wanted);
    expect(lines).toHaveLength(result.messages);
    expect(ofType('arrival')).toHaveLength(rows.length + result.total.unfinished);
    expect(ofType('request').map(({ request, t }) => [request, t])).toEqual(
      rows.map((row) => [row.id, row.finishedNs]),
    );
    for (const { id, arrivedNs, workload, host, op, sector, sectors } of rows) {
      const arrival = { t: arrivedNs, actor: host, workload, drive: 'disk', op, sector, sectors };
      expect(ofType('arrival').find(({ request }) => request === id)).toMatchObject(arrival);
    }
    const cut = { actor: 'disk', request: null, fault: 'cable-cut', options: { port: 'b' } };
    expect(events.filter(({ fault }) => fault)).toEqual([
      { t: 200e6, type: 'fault-began', ...cut },
      { t: 250e6, type: 'fault-ended', ...cut },
    ]);
    expect(events.at(-1)).toMatchObject({ type: 'end', t: 500e6 });
  });

  // Each end falls in a seek, or between a sector's passing and the message that tells of it.
  it.each(['20us', '17040940ns', '160ms', '333ms'])('has all that a drive did in %s, once', async (duration) => {
    const scenario = dualPort(`duration=${duration}`, 'workloads.batch.start=100000');
    const [simulation, observed] = [createSimulation(scenario), []];
    const isMechanism = ({ type }) => ['seek', 'transfer', 'reservation'].includes(type);
    simulation.observations$.subscribe(({ t, fact }) => isMechanism(fact) && observed.push(`${t} ${fact.type}`));
    simulation.step(duration);
    simulation.result();
    simulation.close();
    const { lines, events } = await traced(scenario);
    const told = [...lines.flatMap(({ notes = [] }) => notes), ...events.filter(isMechanism)];
    expect(told.map(({ t, type }) => `${t} ${type}`).sort()).toEqual(observed.sort());
  });

  it('counts the events that a line has no room for, and still opens', () => {
    let text = '';
    const writer = new TraceWriter({ write: (more) => (text += more) }, { faults: [], durationNs: null });
    const event = JSON.stringify({ ...seek(1, 1, 1), actor: 'x'.repeat(2 ** 20) });
    for (let n = 0; n < 20; n++) writer.add([1, EVENT_RANK, 0, event]);
    writer.add([2, 0, 0, JSON.stringify(line(2, 'a', 'b', 'ask', 1))]);
    writer.end({ virtualNs: 3, violations: [], violationCounts: {} });
    expect(convert(text, 'text', { type: ['omitted'] })).toContain('17 events omitted');
  });

  it('refuses a bad event by its line, and passes over one of a later version', () => {
    const withEvent = (event) => textOf([line(1, 'a', 'b', 'ask', 1, { events: [event] })]);
    expect(() => convert(withEvent({ t: 0, type: 'arrival' }), 'text')).toThrow(
      't:1: in its arrival event, "actor" is missing',
    );
    expect(rowsOf(convert(withEvent({ type: 'novelty' }), 'text'))).toHaveLength(1);
  });
});

describe('a filter goes by what each fact belongs to', () => {
  const TRACE = textOf([
    line(100, 'disk', 'dcu', 'done', 1, { notes: [{ t: 90, type: 'reservation', owner: 'a', request: 1 }] }),
    line(200, 'disk', 'dcu', 'done', 2, {
      notes: [seek(110, 1, 11), { t: 150, type: 'reservation', owner: null, request: 2 }],
    }),
    line(300, 'disk', 'dcu', 'done', 3, { notes: [seek(210, 2, 22)] }),
    line(400, 'iop', 'dcu', 'ask', 4, { events: [{ ...seek(310, 3, 33), actor: 'disk' }] }),
  ]);

  it.each([
    [{ request: [1] }, [11]],
    [{ request: [2] }, [22]],
    [{ request: [3] }, [33]],
    [{ request: [4] }, []],
    [{ actor: ['disk'] }, [11, 22, 33]],
    [{ actor: ['dcu'] }, []],
    [{ type: ['seek'] }, [11, 22, 33]],
    [{ type: ['done'] }, []],
    [{ subject: ['wire.disk.>'] }, [11, 22, 33]],
    [{ subject: ['wire.iop.>'] }, []],
    [{ from: 200, to: 250 }, [22]],
  ])('%j has the seeks to %j', (filter, cylinders) => {
    for (const format of ['text', 'perfetto']) {
      const found = [...convert(TRACE, format, filter).matchAll(/(?:cylinder 0 to |"toCylinder":)(\d+)/g)];
      expect(found.map(([, cylinder]) => Number(cylinder))).toEqual(cylinders);
    }
    // A waveform also starts from where earlier seeks left the arm.
    const values = [...convert(TRACE, 'vcd', filter).matchAll(/^b(1[01]+) /gm)].map(([, bits]) => parseInt(bits, 2));
    expect(values).toEqual('from' in filter ? [11, ...cylinders] : cylinders);
  });

  it('but jsonl gives whole lines', () => {
    expect(convert(TRACE, 'jsonl', { request: [2] })).toBe(`${rowsOf(TRACE)[1]}\n`);
  });

  it('in time order', () => {
    const times = rowsOf(convert(TRACE, 'text')).map((row) => Math.round(parseFloat(row) * 1e6));
    expect(times).toEqual([90, 100, 110, 150, 200, 210, 300, 310, 400]);
  });

  it('and a reservation ends when it did, whoever ended it', () => {
    const { traceEvents } = JSON.parse(convert(TRACE, 'perfetto', { request: [1] }));
    expect(traceEvents.filter(({ name }) => name === 'reservation')).toMatchObject([{ ts: 0.09, dur: 0.06 }]);
  });
});

describe('text', () => {
  it.each([
    'dual-port',
    'dd-29-contention',
    'dd-39-dual-port',
    'cray-819-contention',
    'xylogics-dual-port',
    'trident-dual-access',
  ])('reads each refusal of %s as one, with or without events', async (name) => {
    const { result, text, lines } = await traced(example(`${name}.yaml`, { set: ['duration=300ms', 'warmup=0s'] }));
    const rows = rowsOf(convert(text, 'text'));
    expect(rowsOf(convert(withoutEvents(lines), 'text')).filter((row) => row.includes('turned away'))).toEqual(
      rows.filter((row) => row.includes('turned away')),
    );
    for (const [port, holder] of ['ab', 'ba']) {
      const refusals = rows.filter((row) => row.endsWith(` turned away: port ${holder} holds the drive`));
      const rejections = Object.values(result.drives).reduce((sum, { ports }) => sum + ports[port].rejections, 0);
      // The run may end between a refusal and its message.
      expect([0, 1]).toContain(rejections - refusals.length);
    }
    expect(rows.join()).toContain('turned away');
    expect(rows.filter((row) => row.includes(' → '))).toHaveLength(result.messages);
  });

  it('folds repeats, and accounts for every row', async () => {
    const { text } = await traced(dualPort());
    const [plain, folded] = [false, true].map((fold) => rowsOf(convert(text, 'text', { request: [2], fold })));
    const hidden = folded.flatMap((row) => /^└ ([\d,]+) rows? folded/.exec(row)?.[1].replace(',', '') ?? []);
    const shown = folded.filter((row) => !/^[┌└]/.test(row));
    expect([plain.length > 500, folded.length < 60]).toEqual([true, true]);
    expect(hidden.reduce((sum, rows) => sum + Number(rows), shown.length)).toBe(plain.length);
  });

  it('shows data when asked', () => {
    const values = [-0xe5, 7, Buffer.from('Spindle').toString('base64')];
    const trace = textOf(values.map((data, t) => line(t, 'a', 'b', 'sector', 1, { data })));
    const rows = rowsOf(convert(trace, 'text', { data: true })).filter((row) => !row.includes('→'));
    expect(rows.map((row) => row.trim())).toEqual([
      'data: every byte E5',
      'data: stamp 7, for bytes unique to one write',
      'data 0000: 5370 696E 646C 65',
    ]);
  });
});

it('in Perfetto, no two messages touch on a track, so each flow has a slice of its own', () => {
  const trace = textOf([line(5, 'a', 'b', 'one', 1), line(5, 'a', 'b', 'two', 1), line(6, 'b', 'a', 'three', 1)]);
  const { traceEvents } = JSON.parse(convert(trace, 'perfetto'));
  const bound = traceEvents
    .filter(({ ph }) => ph === 's' || ph === 'f')
    .map((flow) => {
      const isUnder = ({ ph, tid, ts, dur }) =>
        ph === 'X' && tid === flow.tid && ts <= flow.ts && flow.ts <= ts + dur + 1e-9;
      return traceEvents.filter(isUnder).map(({ name }) => name);
    });
  expect(bound).toEqual(['one', 'two', 'three'].flatMap((name) => [[`send ${name}`], [name]]));
});

describe('--slowest', () => {
  const idsIn = (text) => [...text.matchAll(/^Request (\d+)/gm)].map(([, id]) => Number(id));

  it('ranks as the table of requests does, and gives each its own messages', async () => {
    const { text, lines, rows } = await traced(
      dualPort('duration=2s', 'workloads.batch.requests=3', 'workloads.query.requests=4'),
    );
    const ids = rows.toSorted((a, b) => b.finishedNs - b.arrivedNs - (a.finishedNs - a.arrivedNs)).map(({ id }) => id);
    const output = convert(text, 'text', { slowest: 5 });
    expect(idsIn(output)).toEqual(ids.slice(0, 5));
    output.split('\n\n').forEach((section, rank) => {
      expect(messageRows(section)).toHaveLength(lines.filter(({ request }) => request === ids[rank]).length);
      expect(new Set(section.match(/#\d+/g))).toEqual(new Set([`#${ids[rank]}`]));
    });
    expect(convert(text, 'jsonl', { slowest: 2 })).toBe(convert(text, 'jsonl', { request: ids.slice(0, 2) }));
    const ofQuery = ids.filter((id) => rows.find((row) => row.id === id).host === 'iop1');
    expect(idsIn(convert(text, 'text', { slowest: 9, actor: ['dcu1'] }))).toEqual(ofQuery);
  });

  it('counts an unfinished request, from a pipe too', async () => {
    const { text } = await traced(dualPort('faults=[{type: host-crash, host: iop0, at: 50ms}]'));
    const { stdout, stderr } = await spindle(['trace', '-', '--slowest', '1', '--fold'], { input: text });
    expect(stdout).toMatch(
      /^Request 2 of query on iop1: unfinished after 500 ms\. It arrived at 0.*1 sector at \d+ of disk\n/,
    );
    expect([rowsOf(stdout).length < 40, stderr]).toEqual([true, '']);
  });

  it('says how it times a trace without events', async () => {
    const remarks = [];
    const trace = textOf([
      line(1, 'a', 'b', 'ask', 1),
      line(2, 'a', 'b', 'ask', 2),
      line(3, 'b', 'a', 'tell', 1),
      line(9, 'b', 'a', 'tell', 2),
    ]);
    expect(idsIn(convert(trace, 'text', { slowest: 2 }, remarks))).toEqual([2, 1]);
    expect(remarks).toEqual([
      expect.stringContaining('t has no events, so requests are timed from their first message'),
    ]);
  });
});

describe('--violations', () => {
  it("gives each of the result's, with the messages of its requests", async () => {
    const { text, lines, result } = await traced(example('study-lost-update.yaml', { set: ['duration=500ms'] }));
    const sections = convert(text, 'text', { violations: true }).split('\n\n');
    expect(result.violations.length).toBeGreaterThan(0);
    expect(sections).toHaveLength(result.violations.length);
    result.violations.forEach(({ message, requests }, index) => {
      expect(rowsOf(sections[index])[0]).toContain(`lost-update: ${message}`);
      expect(messageRows(sections[index])).toHaveLength(
        lines.filter(({ request }) => requests.includes(request)).length,
      );
    });
    for (const [trace, words] of [
      [withoutEvents(lines), 'does not say whether there were violations'],
      [textOf(lines.slice(0, -1)), "lacks the run's last line"],
    ]) {
      const remarks = [];
      expect(convert(trace, 'text', { violations: true }, remarks)).toBe('');
      expect(remarks).toEqual([expect.stringContaining(words)]);
    }
  });
});

it("a program's notes are in the trace, as many as the result counts", async () => {
  const { text, events, result } = await traced(example('lease.yaml', { set: ['warmup=0s'] }));
  const counts = Object.values(result.workloads).flatMap(({ notes = {} }) => Object.values(notes));
  const notes = events.filter(({ type }) => type === 'note');
  expect(notes).toHaveLength(counts.reduce((a, b) => a + b));
  expect(rowsOf(convert(text, 'text', { type: ['note'] }))[0]).toContain(`(note ${notes[0].name}`);
});

it('--diff compares events only where both traces have them', async () => {
  const { text, lines } = await traced(dualPort('duration=20ms'));
  const cwd = scratch({ text, old: withoutEvents(lines), renamed: text.replaceAll('"query"', '"other"') });
  const diff = (...args) => spindle(['trace', 'text', '--diff', ...args], { cwd });
  expect(await diff('old')).toMatchObject({ status: 0 });
  expect(await diff('renamed')).toMatchObject({ status: 1, stdout: expect.stringContaining('"query", then "other"') });
  expect(await diff('renamed', '--request', '1')).toMatchObject({ status: 0 });
});
