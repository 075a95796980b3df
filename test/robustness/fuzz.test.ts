import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createSimulation, InputError, parseScenario } from '../../index.js';
import { remoteEmulator } from '../../services/simulation/attach/protocol.js';
import { Conversation } from '../../services/simulation/console/conversation.js';
import { parseAxes } from '../../services/study/sweep/axes.js';
import { parseTraceLine } from '../../services/trace/line.js';
import { packagePath } from '../../shared/package.js';
import { openEmulator } from '../support/emulator.js';

const SCALE = Number(process.env.SPINDLE_FUZZ ?? 1);
const directory = packagePath('examples');
const filesOf = (ending) =>
  readdirSync(directory)
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(packagePath('examples', name), 'utf8'));
const texts = filesOf('.yaml');
const scenarios = texts.map((text) => parseScenario(text, { directory }));

const SNIPPETS = [
  ...'{}[]:,&*!|>#"\'\n\t-0 \0é=+.',
  '-1',
  '1e400',
  '.nan',
  'null',
  '<<: ',
  '0x',
  '__proto__',
  '!!binary ',
];
const edit = fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom('', ...SNIPPETS));
const edits = fc.array(edit, { minLength: 1, maxLength: 3 });

function spoilt(text, changes) {
  return changes.reduce((before, [place, cut, put]) => {
    const at = place % (before.length + 1);
    return before.slice(0, at) + put + before.slice(at + cut);
  }, text);
}

function pathsIn(value, path = []) {
  if (typeof value !== 'object' || value === null) return [path];
  return [path, ...Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, [...path, key]))];
}

/** Counts what was taken and what was refused as bad input. Any other exception fails the property. */
function verdicts(arbitraries, attempt, numRuns) {
  const counts = { taken: 0, refused: 0 };
  const property = fc.property(...arbitraries, (...values) => {
    try {
      attempt(...values);
      counts.taken++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).not.toMatch(/undefined|\[object |Invalid input/);
      counts.refused++;
    }
  });
  fc.assert(property, { seed: 1150, numRuns: numRuns * SCALE });
  return counts;
}

function start(scenario) {
  if (scenario.drives.length > 8) return;
  const simulation = createSimulation(scenario);
  simulation.step('20ms');
  simulation.result();
  simulation.close();
}

describe('spoilt input is taken or refused, never a crash', () => {
  it.each([
    [
      'scenario text',
      [fc.constantFrom(...texts), edits],
      (text, changes) => start(parseScenario(spoilt(text, changes), { directory })),
      400,
    ],
    [
      'scenario values',
      [
        fc.constantFrom(...scenarios),
        fc.nat(),
        fc.oneof(
          fc.jsonValue({ maxDepth: 2 }),
          fc.constantFrom(0, 1, 2, 0.5, -1, 2 ** 53, '0s', '1ns', '2400h', 'a', [], {}),
        ),
      ],
      ({ source: { document } }, pick, value) => {
        const paths = pathsIn(document).slice(1);
        const set = [`${paths[pick % paths.length].join('.')}=${JSON.stringify(value)}`];
        start(parseScenario(document, { directory, set }));
      },
      600,
    ],
    ['--vary', [edits], (changes) => parseAxes([spoilt('a.b+c=1+[2,3],"4"+{ e: 5 }', changes)]), 500],
    [
      "answers for attach's memory",
      [fc.constantFrom('data AQIDBA==', 'nack', 'ok'), fc.boolean(), fc.array(edit, { maxLength: 2 })],
      (answer, isRead, changes) => {
        const terminal = { read: () => Buffer.from(`  ${spoilt(answer, changes)}\n`), write: () => true };
        const emulator = remoteEmulator(new Conversation(terminal), new Map([['iop', 2]]));
        const access = { t: 0, host: 'iop', address: 0, count: 2 };
        const outcome = isRead ? emulator.readMemory(access) : emulator.writeMemory(access, new Uint8Array(4));
        if (isRead && outcome !== null) expect(outcome).toHaveLength(4);
      },
      1000,
    ],
    [
      'trace lines',
      [edits],
      (changes) => {
        const notes = [{ t: 1, type: 'reservation', owner: 'a', request: null }];
        const good = JSON.stringify({ t: 1, from: 'a', to: 'b', subject: 's', type: 'x', request: 1, notes });
        const line = parseTraceLine(spoilt(good, changes));
        if (typeof line === 'string') throw new InputError(line);
      },
      1000,
    ],
  ])('%s', (_, arbitraries, attempt, numRuns) => {
    const { taken, refused } = verdicts(arbitraries, attempt, numRuns);
    expect(Math.min(taken, refused)).toBeGreaterThan(10);
  });

  it.each([
    ['console', (scenario) => createSimulation(scenario), ['']],
    ['attach', (scenario) => openEmulator(scenario).disks, ['', '@100 ', '@0x7000000 ']],
  ])('%s lines, at every kind of host', (_, open, stamps) => {
    const idle = scenarios.filter(({ workloads }) => workloads.length === 0).map(open);
    const lines = [
      ...filesOf('.console').join('\n').split('\n'),
      'fault { type: flaw, drive: disk, sector: 1, xor: [1] }',
      ...Array(20).fill(['until 5000000', 'mend 0', 'save', 'start dc input 0', 'flags dc']).flat(),
    ];
    const commands = lines.map((line) => line.split('#')[0].trim()).filter(Boolean);
    const { taken, refused } = verdicts(
      [fc.constantFrom(...stamps), fc.constantFrom(...commands), edits],
      (stamp, line, changes) => {
        const replies = idle.map((simulation) => simulation.command(spoilt(stamp + line, changes)));
        if (!replies.some(({ ok }) => ok)) throw new InputError(replies.map(({ error }) => error).join());
      },
      2000,
    );
    expect(Math.min(taken, refused)).toBeGreaterThan(10);
  });
});
