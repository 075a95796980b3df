import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { models } from '../../index.js';
import { TRACE_EXPORTS } from '../../services/trace/format-names.js';
import { commandPath, packagePath } from '../../shared/package.js';
import { PLANTED, runsToFind } from '../search/planted.js';
import { CURES } from '../search/sound.js';
import { compile } from '../support/c-compiler.js';
import { folder, run, saved, sideBySide, spindle, timed } from './measure.js';
import { disksimRate, yardstickRate } from './peers.js';
import { randomLoad, randomProgram, randomRequests, reboots, streaming, subsystem, updating } from './scenarios.js';

const SECTOR_BYTES = 4096;
/** Virtual time that gives each about ten million messages, so that start-up weighs alike. */
const STREAMED = {
  'dd-49': '18s',
  'dd-29': '40s',
  'dd-39': '30s',
  'cdc-819': '200s',
  'cdc-9766': '120s',
  't-300': '200s',
  rd51: '600s',
};

/** For stream.c: whole cylinders. */
const ATTACHED = [
  ['dd-29', 'cray-iop', 'dcu-4', 'dd-29', 50 * 180, SECTOR_BYTES],
  ['eagle', 'multibus', 'xylogics-450', 'fujitsu-2351', 30 * 920, 512],
];

/** A search that reaches `runs` counts as having found its mistake then. */
const AIMING = { seeds: 10, runs: 2000 };

const rate = (perSecond, what) => `${Math.round(perSecond).toLocaleString('en-US')} ${what}/s`;
const mb = ({ peakMb }) => `${Math.round(peakMb)} MB`;
const byWall = ({ wallSeconds }) => wallSeconds;
const running =
  (scenario, ...flags) =>
  () =>
    run(scenario, ...flags);
const peer = (measure) => () => ({ cpuSeconds: 1 / measure() });
const atLeast = (least, label, measured, ratio, of) => ({ label, measured, ratio, of, least });
const atMost = (most, label, measured, ratio, of) => ({ label, measured, ratio, of, most });

function againstYardstick(least, label, perSecond, what, { cpuSeconds }) {
  return [
    atLeast(least, label, rate(perSecond, what), perSecond * cpuSeconds, 'yardstick'),
    { label: '', measured: `yardstick: ${rate(1 / cpuSeconds, 'events')}` },
  ];
}

function speedUp(label, args, least = 1.7) {
  const commands = ['1', '2'].map((workers) => () => spindle([...args, '--json', '--workers', workers]));
  const [one, two] = sideBySide(2, commands, byWall).map(byWall);
  return atLeast(least, label, `${one.toFixed(1)} s, then ${two.toFixed(1)} s`, one / two, '1 worker');
}

/** Each gives its rows. A row has a `ratio` to something measured beside it, and the `least` or `most` aimed at. */
export const CASES = {
  streaming() {
    const [ours, reference, yardstick] = sideBySide(3, [
      running(subsystem(48, '20s')),
      running(subsystem(48, '300ms'), '--engine', 'xstate'),
      peer(yardstickRate),
    ]);
    const { total, cpuSeconds, virtualNs, messageRate } = ours;
    return [
      ...againstYardstick(3, '48 DD-49s streaming', total.bytes / SECTOR_BYTES / cpuSeconds, 'sectors', yardstick),
      atLeast(1, '', rate(messageRate, 'messages'), virtualNs / 1e9 / cpuSeconds, 'real time'),
      atLeast(
        10,
        '',
        `xstate: ${rate(reference.messageRate, 'messages')}`,
        messageRate / reference.messageRate,
        'xstate engine',
      ),
    ];
  },

  random({ disksim }) {
    const peers = [peer(yardstickRate), ...(disksim ? [peer(() => disksimRate(disksim))] : [])];
    const [ours, yardstick, other] = sideBySide(3, [running(randomRequests(1_000_000)), ...peers]);
    const requestRate = ours.total.requests / ours.cpuSeconds;
    return [
      ...againstYardstick(1.1, 'Random requests on a DD-49', requestRate, 'requests', yardstick),
      other
        ? atLeast(
            5,
            '',
            `DiskSim: ${rate(1 / other.cpuSeconds, 'requests')}`,
            requestRate * other.cpuSeconds,
            'DiskSim',
          )
        : { label: '', measured: 'DiskSim not measured: give --disksim PATH' },
    ];
  },

  programs() {
    const requests = 1_000_000;
    const [pattern, program] = sideBySide(3, [running(randomRequests(requests, 0)), running(randomProgram(requests))]);
    const short = run(randomProgram(requests / 10));
    const [few, many] = [10_000, 100_000].map((boots) =>
      spindle(['console', saved(randomProgram(1))], 'ignore', reboots(boots)),
    );
    const growth = (label, from, to) =>
      atMost(1.2, label, `${mb(from)}, then ${mb(to)}`, to.peakMb / from.peakMb, 'the memory');
    return [
      atLeast(
        0.5,
        'A program of random reads',
        rate(requests / program.cpuSeconds, 'requests'),
        pattern.cpuSeconds / program.cpuSeconds,
        'pattern: random',
      ),
      growth('Ten times its virtual time', short, program),
      growth('Ten times the boots', few, many),
    ];
  },

  scale() {
    const [small, large] = sideBySide(3, [running(randomLoad(48, '100s')), running(randomLoad(4800, '1s'))]);
    const huge = run(randomLoad(48_000, '100ms'));
    const ratio = large.messageRate / small.messageRate;
    return [
      atLeast(0.7, '4,800 DD-49s at random', rate(large.messageRate, 'messages'), ratio, '48 drives'),
      atMost(1, '48,000 DD-49s at random', mb(huge), huge.peakMb / 450, '450 MB'),
    ];
  },

  update() {
    const { cylinders, heads, sectorsPerTrack } = models()['dd-49'];
    const [few, many] = [1000, 4000].map((updates) => run(updating(updates)));
    // Of N sectors, n drawn at random leave N e^(-n/N) untouched. Each is read, then written.
    const all = Object.keys(many.drives).length * cylinders * heads * sectorsPerTrack;
    const touched = ({ total }) => all * (1 - Math.exp(-total.bytes / 2 / SECTOR_BYTES / all));
    const bytes = ((many.peakMb - few.peakMb) * 1e6) / (touched(many) - touched(few));
    return [atMost(1, 'Memory for an updated sector', `${bytes.toFixed(1)} bytes`, bytes / 40, '40 bytes')];
  },

  memory() {
    const [short, long] = ['3s', '30s'].map((duration) => run(subsystem(48, duration)));
    return [
      atMost(
        1.2,
        'Ten times the virtual time',
        `${mb(short)}, then ${mb(long)}`,
        long.peakMb / short.peakMb,
        'the memory',
      ),
    ];
  },

  families() {
    const types = Object.keys(STREAMED);
    const [dd49, ...others] = sideBySide(
      2,
      types.map((type) => running(streaming(type, 48, STREAMED[type]))),
    );
    return others.map(({ messageRate }, n) =>
      atLeast(
        0.5,
        `48 ${types[n + 1]} streaming`,
        rate(messageRate, 'messages'),
        messageRate / dd49.messageRate,
        'DD-49',
      ),
    );
  },

  start() {
    const commands = [
      ['-e', '0'],
      [commandPath(), 'run', saved(randomRequests(10))],
    ];
    const [bare, tiny] = sideBySide(
      21,
      commands.map((args) => () => timed(process.execPath, args)),
      byWall,
    ).map(byWall);
    return [
      atMost(
        5,
        'A tiny scenario',
        `${Math.round(tiny * 1e3)} ms; node: ${Math.round(bare * 1e3)} ms`,
        tiny / bare,
        'bare node',
      ),
    ];
  },

  attach() {
    const program = compile('test/bench/stream.c', folder);
    return ATTACHED.flatMap(([name, host, controller, drive, sectors, sectorBytes]) => {
      // Sectors of zeros would be quicker to move.
      writeFileSync(join(folder, 'disk.img'), randomBytes(sectors * sectorBytes));
      const scenario = saved({
        hosts: { host: { type: host } },
        controllers: { dcu: { type: controller, host: 'host' } },
        drives: { disk: { type: drive, a: 'dcu/0', image: 'disk.img' } },
      });
      const args = [name, String(sectors), process.execPath, commandPath(), 'attach', scenario];
      const [{ wallSeconds, virtualNs, bytes, commands, exchanges }] = sideBySide(
        3,
        [() => JSON.parse(timed(program, args).stdout)],
        byWall,
      );
      if (bytes !== sectors * sectorBytes) throw new Error('A benchmark run did not do its work');
      return [
        atLeast(
          1,
          `${drive} through C`,
          rate(sectors / wallSeconds, 'sectors'),
          virtualNs / 1e9 / wallSeconds,
          'real time',
        ),
        atMost(6, '', `${commands} commands`, commands / sectors, 'the sectors'),
        atMost(1.1, '', `${exchanges} memory exchanges`, exchanges / sectors, 'the sectors'),
      ];
    });
  },

  explore() {
    const lease = (runs) => [
      'explore',
      packagePath('examples', 'lease.yaml'),
      '--set',
      CURES.lease,
      '--runs',
      `${runs}`,
    ];
    const [short, long, yardstick] = sideBySide(1, [
      () => spindle(lease(2000)),
      () => spindle(lease(20_000)),
      peer(yardstickRate),
    ]);
    const perSecond = 20_000 / long.cpuSeconds;
    const scaled = perSecond * 200_000 * yardstick.cpuSeconds;
    return [
      atLeast(
        1,
        'Searching the cured lease',
        `${rate(perSecond, 'runs')}; ${Math.round(scaled)} scaled`,
        scaled / 300,
        '300 runs/s',
      ),
      { label: '', measured: `yardstick: ${rate(1 / yardstick.cpuSeconds, 'events')}` },
      atMost(1.2, 'Ten times the runs', `${mb(short)}, then ${mb(long)}`, long.peakMb / short.peakMb, 'the memory'),
      speedUp('2 workers, a search', lease(20_000), 1.8),
    ];
  },

  async aiming() {
    const mean = async (name, uniform) => {
      let runs = 0;
      for (let seed = 1; seed <= AIMING.seeds; seed++)
        runs += await runsToFind(name, { seed, uniform, runs: AIMING.runs });
      return runs / AIMING.seeds;
    };
    const rows = [];
    let logs = 0;
    for (const name of Object.keys(PLANTED)) {
      const [aimed, uniform] = [await mean(name, false), await mean(name, true)];
      rows.push({ label: name, measured: `${aimed.toFixed(0)} runs aimed, ${uniform.toFixed(0)} uniform` });
      logs += Math.log(aimed / uniform);
    }
    return [...rows, atMost(0.33, 'Runs to a find, aimed', 'geometric mean', Math.exp(logs / rows.length), 'uniform')];
  },

  workers() {
    return [
      speedUp('2 workers, a long sweep', ['sweep', saved(randomRequests(100_000)), '--seeds', '40']),
      speedUp('2 workers, 4,800 drives', ['run', saved(subsystem(4800, '2s'))]),
    ];
  },
};

/** These take minutes and much disk, so they run only when named. */
export const LONG_CASES = {
  conversion() {
    const { messages } = run(subsystem(48, '19s'), '--trace', 'trace.jsonl.gz');
    return TRACE_EXPORTS.map((format) => {
      const cost = spindle(['trace', 'trace.jsonl.gz', '--subject', '>', '--format', format], 'ignore');
      return {
        label: `${(messages / 1e6).toFixed(1)}M messages to ${format}`,
        measured: `${mb(cost)}, ${Math.round(cost.cpuSeconds)} s`,
        ratio: cost.peakMb / 300,
        of: '300 MB',
        most: 1,
      };
    });
  },
};
