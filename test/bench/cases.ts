import { TRACE_EXPORTS } from '../../services/trace/format-names.js';
import { commandPath } from '../../shared/package.js';
import { median, once, run, saved, spindle, timed } from './measure.js';
import { disksimRate, yardstickRate } from './peers.js';
import { randomRequests, streaming, subsystem } from './scenarios.js';

const SECTOR_BYTES = 4096;
/** Virtual time that gives each about ten million messages. */
const OTHER_DRIVES = {
  'dd-29': '40s',
  'dd-39': '30s',
  'cdc-819': '200s',
  'cdc-9766': '120s',
  't-300': '200s',
  rd51: '600s',
};

const rate = (perSecond, what) => `${Math.round(perSecond).toLocaleString('en-US')} ${what}/s`;
const mb = ({ peakMb }) => `${Math.round(peakMb)} MB`;
const typical = (scenario) =>
  median(
    3,
    () => run(scenario),
    ({ cpuSeconds }) => cpuSeconds,
  );

export const yardstick = once(yardstickRate);
const fortyEight = once(() => typical(subsystem(48, '20s')));

function speedUp(label, args) {
  const [one, two] = ['1', '2'].map((workers) => spindle([...args, '--json', '--workers', workers]).wallSeconds);
  return {
    label,
    measured: `${one.toFixed(1)} s, then ${two.toFixed(1)} s`,
    ratio: one / two,
    of: '1 worker',
    least: 1.7,
  };
}

/** Each gives its rows. A row has a `ratio` to something measured in the same run, and the `least` or `most` aimed at. */
export const CASES = {
  streaming() {
    const { total, cpuSeconds, virtualNs, messageRate } = fortyEight();
    const sectorRate = total.bytes / SECTOR_BYTES / cpuSeconds;
    const reference = run(subsystem(48, '1s'), '--engine', 'xstate');
    return [
      {
        label: '48 DD-49s streaming',
        measured: rate(sectorRate, 'sectors'),
        ratio: sectorRate / yardstick(),
        of: 'yardstick',
        least: 1.2,
      },
      {
        label: '',
        measured: rate(messageRate, 'messages'),
        ratio: virtualNs / 1e9 / cpuSeconds,
        of: 'real time',
        least: 1,
      },
      {
        label: '',
        measured: `xstate: ${rate(reference.messageRate, 'messages')}`,
        ratio: messageRate / reference.messageRate,
        of: 'xstate engine',
        least: 10,
      },
    ];
  },

  random({ disksim }) {
    const { total, cpuSeconds } = typical(randomRequests(1_000_000));
    const requestRate = total.requests / cpuSeconds;
    const row = {
      label: 'Random requests on a DD-49',
      measured: rate(requestRate, 'requests'),
      ratio: requestRate / yardstick(),
      of: 'yardstick',
      least: 0.6,
    };
    if (!disksim) return [row, { label: '', measured: 'DiskSim not measured: give --disksim PATH' }];
    const peerRate = disksimRate(disksim);
    return [
      row,
      {
        label: '',
        measured: `DiskSim: ${rate(peerRate, 'requests')}`,
        ratio: requestRate / peerRate,
        of: 'DiskSim',
        least: 1,
      },
    ];
  },

  scale() {
    const large = run(subsystem(4800, '500ms'));
    return [
      {
        label: '4,800 DD-49s streaming',
        measured: rate(large.messageRate, 'messages'),
        ratio: large.messageRate / fortyEight().messageRate,
        of: '48 drives',
        least: 0.5,
      },
      { label: '', measured: mb(large), ratio: large.peakMb / 500, of: '500 MB', most: 1 },
    ];
  },

  memory() {
    const [short, long] = [run(subsystem(48, '2s')), fortyEight()];
    return [
      {
        label: 'Ten times the virtual time',
        measured: `${mb(short)}, then ${mb(long)}`,
        ratio: long.peakMb / short.peakMb,
        of: 'the memory',
        most: 1.2,
      },
    ];
  },

  families() {
    return Object.entries(OTHER_DRIVES).map(([type, duration]) => {
      const { messageRate } = run(streaming(type, 48, duration));
      return {
        label: `48 ${type} streaming`,
        measured: rate(messageRate, 'messages'),
        ratio: messageRate / fortyEight().messageRate,
        of: 'DD-49',
        least: 0.5,
      };
    });
  },

  start() {
    const commands = [
      ['-e', '0'],
      [commandPath(), 'run', saved(randomRequests(10))],
    ];
    const [bare, tiny] = commands.map((args) => median(21, () => timed(process.execPath, args).wallSeconds));
    return [
      {
        label: 'A tiny scenario',
        measured: `${Math.round(tiny * 1e3)} ms; node: ${Math.round(bare * 1e3)} ms`,
        ratio: tiny / bare,
        of: 'bare node',
        most: 5,
      },
    ];
  },

  workers() {
    return [
      speedUp('2 workers, a long sweep', ['sweep', saved(randomRequests(100_000)), '--seeds', '80']),
      speedUp('2 workers, 4,800 drives', ['run', saved(subsystem(4800, '3s'))]),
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
