import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RepeatDetector } from '../../../services/trace/fold.js';
import { TRACE_EXPORTS } from '../../../services/trace/format-names.js';
import { ChangeSpool } from '../../../services/trace/formats/change-spool.js';
import { scratch, spindle } from '../../support/cli.js';
import { example } from '../../support/simulation.js';
import { convert, line, textOf, traced } from './support.js';

const SMALL = textOf([
  line(1000, 'a', 'b', 'ask', 1),
  line(2000, 'b', 'c', 'pass', 1),
  line(3000, 'c', 'b', 'tell', 2),
  line(4000, 'b', 'a', 'tell', null),
]);

function contention() {
  const set = ['duration=1s', 'workloads.batch.requests=2', 'workloads.query.requests=3'];
  return traced(example('dual-port.yaml', { set }));
}

describe('filters', () => {
  it.each([
    [{ actor: ['a'] }, [1, 4]],
    [{ actor: ['a', 'c'], type: ['TELL'] }, [3, 4]],
    [{ subject: ['wire.b.>'] }, [2, 4]],
    [{ subject: ['*.*.b.*'] }, [1, 3]],
    [{ subject: ['wire.b', 'wire.b.a.0.>', 'w(re.>'] }, []],
    [{ request: [1] }, [1, 2]],
    [{ from: 2000, to: 3000 }, [2, 3]],
  ])('%j choose lines %j, unchanged', (filter, numbers) => {
    const lines = SMALL.replaceAll(',', ', ').split('\n');
    expect(convert(lines.join('\n'), 'jsonl', filter)).toBe(numbers.map((n) => `${lines[n - 1]}\n`).join(''));
  });

  it.each([
    [{ subject: ['wire.>.b'] }, 'a last >'],
    [{ subject: ['wire.a*'] }, 'a whole word'],
    [{ from: 2, to: 1 }, 'is after --to'],
  ])('refuse %j', (filter, message) => expect(() => convert(SMALL, 'text', filter)).toThrow(message));
});

describe('a saved trace', () => {
  it.each([
    ['gzipped', gzipSync(SMALL)],
    ['as UTF-16 with CRLF and blank lines', Buffer.from(`\ufeff${SMALL.replaceAll('\n', '\r\n\r\n')}`, 'utf16le')],
  ])('reads the same %s', (_, content) => expect(convert(content, 'jsonl')).toBe(SMALL));

  it.each([
    [`${SMALL}{"t":50`, 't:5: this is not JSON'],
    [SMALL.replace('"t":3000', '"t":10'), 't:3: "t" goes back from 2000 to 10'],
    [SMALL.replace('"from":"b",', ''), 't:2: "from" is missing'],
  ])('names a bad line', (content, message) => expect(() => convert(content, 'text')).toThrow(message));

  it('converts, whatever its messages hold', async () => {
    const lines = (await contention()).text.split('\n').slice(0, 60).map(JSON.parse);
    const own = (each) =>
      Object.keys(each)
        .slice(6)
        .filter((key) => key !== 'notes' && key !== 'events');
    fc.assert(
      fc.property(fc.array(fc.jsonValue(), { minLength: 7, maxLength: 7 }), (values) => {
        const spoilt = lines.map((each, n) => ({
          ...each,
          ...Object.fromEntries(own(each).map((key, i) => [key, values[(n + i) % 7]])),
        }));
        for (const format of TRACE_EXPORTS) expect(convert(textOf(spoilt), format)).not.toBe('');
      }),
      { seed: 8, numRuns: 15 },
    );
  });
});

describe('exports', () => {
  it("put messages in the manual's words and base", async () => {
    expect(convert((await contention()).text, 'text')).toMatch(/ ms {2}iop0 → dcu0 +#1 +DIA:1 012524 unit select\n/);
  });

  it('give Perfetto a flow for each message, and slices that add up to the result', async () => {
    const { text, result } = await contention();
    const { traceEvents } = JSON.parse(convert(text, 'perfetto'));
    const named = (name) => traceEvents.filter((event) => event.ph === 'X' && event.name === name);
    const totalMs = (slices) => slices.reduce((sum, { dur }) => sum + dur / 1e3, 0);
    for (const phase of 'sf') expect(traceEvents.filter(({ ph }) => ph === phase)).toHaveLength(result.messages);
    for (const part of ['seek', 'rotation', 'transfer'])
      expect(totalMs(named(part))).toBeCloseTo(result.total.breakdownMs[part] * 5, 4);
    const held = named('reservation').filter(({ args }) => args.port === 'b');
    expect(held).toHaveLength(3);
    expect(totalMs(held)).toBeCloseTo(result.drives.disk.ports.b.reservedShare * 1000, 4);
    const names = (kind) => traceEvents.filter(({ name }) => name === kind).map(({ args }) => args.name);
    expect(names('process_name').toSorted()).toEqual(['dcu0', 'dcu1', 'disk', 'iop0', 'iop1']);
    expect(names('thread_name')).toEqual(expect.arrayContaining(['port a', 'port b', 'arm 0', 'heads']));
  });

  it('give a waveform in time order, though notes come late', () => {
    const notes = [
      { t: 100, type: 'reservation', owner: 'b', request: 1 },
      { t: 200, type: 'seek', arm: 0, fromCylinder: 1, toCylinder: 5, durationNs: 700, request: 1 },
    ];
    const flags = {
      ...line(500, 'dcu', 'iop', 'flags', 1, { busy: false, done: true }),
      subject: 'iop-channel.dcu.iop.0',
    };
    const trace = textOf([flags, line(1000, 'disk', 'dcu', 'done', 1, { notes })]);
    const changesOf = (vcd) => {
      const names = new Map([...vcd.matchAll(/\$var wire \d+ (\S+) (\w+)/g)].map(([, code, name]) => [code, name]));
      const rows = vcd
        .split('$enddefinitions $end\n')[1]
        .trim()
        .split('\n')
        .filter((row) => row[0] !== '$');
      return rows
        .map((row) => (row[0] === '#' ? row : `${names.get(row.at(-1))}=${row.slice(0, -1).trim()}`))
        .join(' ');
    };
    expect(changesOf(convert(trace, 'vcd'))).toBe(
      '#0 reserved_a=0 reserved_b=0 seeking=0 cylinder=b1 busy=x done=x #100 reserved_b=1 #200 seeking=1 ' +
        '#500 busy=0 done=1 #900 seeking=0 cylinder=b101 #1000',
    );
    expect(changesOf(convert(trace, 'vcd', { from: 600 }))).toMatch(
      /^#600 reserved_a=0 reserved_b=1 seeking=1 cylinder=b1 busy=0 done=1 /,
    );
  });

  it('sort changes through a file as in memory', () => {
    const changes = Array.from({ length: 5000 }, (_, n) => [(n * 7919) % 101, n, 1]);
    const spool = new ChangeSpool(1500);
    for (const change of changes) spool.add(change);
    expect([...spool.sorted()]).toEqual(changes.toSorted((a, b) => a[0] - b[0]));
  });

  it("fold a cylinder's sectors into one loop of a sequence diagram", async () => {
    const diagram = convert((await contention()).text, 'mermaid', { request: [1] });
    expect(diagram).toMatch(/^sequenceDiagram\n[^]*iop0->>dcu0: DIA:1 012524 unit select\n[^]*loop 33\d times/);
    expect(diagram.split('\n').length).toBeLessThan(80);
  });

  it('fold without losing or moving anything', () => {
    const stretch = fc.tuple(fc.stringMatching(/^[abc]{1,6}$/), fc.integer({ min: 1, max: 60 }));
    fc.assert(
      fc.property(fc.array(stretch), (stretches) => {
        const [word, folds] = [stretches.map(([part, times]) => part.repeat(times)).join(''), []];
        const folder = new RepeatDetector(({ items, times }) => folds.push(items.join('').repeat(times)));
        for (const letter of word) folder.add(letter, letter);
        folder.end();
        expect(folds.join('')).toBe(word);
      }),
      { seed: 5, numRuns: 100 },
    );
  });

  it("keep a file's text as text", () => {
    const trace = textOf([line(1, 'end', 'x-y\n;z', '<b>%%{init}%%;\u001b[2J\nend', 1)]);
    expect(convert(trace, 'text')).toMatch(/^\P{Cc}*\n$/u);
    expect(convert(trace, 'mermaid').split('\n')).toEqual([
      'sequenceDiagram',
      '  participant actor_0 as end',
      '  participant actor_1 as x-y#92;u#123;a#125;#59;z',
      expect.stringMatching(/^ {2}actor_0->>actor_1: #60;b#62;#37;#37;[^<>%]*$/),
      '',
    ]);
  });
});

describe('spindle trace', () => {
  it('writes a file, and says when nothing matched', async () => {
    const cwd = scratch({ t: SMALL });
    await spindle(['trace', 't', '--format', 'jsonl', '--from', '1us', '-o', 'out.gz'], { cwd });
    expect(gunzipSync(readFileSync(join(cwd, 'out.gz'))).toString()).toBe(SMALL);
    expect(await spindle(['trace', 't', '--actor', 'z'], { cwd })).toMatchObject({
      status: 0,
      stdout: '',
      stderr: 'spindle: warning: t has no such message\n',
    });
    expect((await spindle(['trace', 't', '-o', 't'], { cwd })).status).toBe(2);
  });

  it.each([
    [gzipSync(SMALL.replaceAll(',', ', ')), [], 0, 'No difference in 4 messages'],
    [SMALL.replace('"pass"', '"fail"'), [], 1, 'type: "pass", then "fail"'],
    [SMALL.replace('"pass"', '"fail"'), ['--actor', 'a'], 0, 'No difference in 2 messages'],
    [SMALL.split('\n', 3).join('\n'), [], 1, 'other has no more'],
  ])('compares traces (%#)', async (other, flags, status, words) => {
    const outcome = await spindle(['trace', 't', '--diff', 'other', ...flags], { cwd: scratch({ t: SMALL, other }) });
    expect(outcome).toMatchObject({ status, stdout: expect.stringContaining(words) });
  });
});
