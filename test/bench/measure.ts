import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commandPath } from '../../shared/package.js';

export const folder = mkdtempSync(join(tmpdir(), 'spindle-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

/** Loaded into the measured process, which reports on descriptor 3 as it exits. */
const meter = join(folder, 'meter.cjs');
writeFileSync(
  meter,
  `if (require('worker_threads').isMainThread) process.on('exit', () => require('fs').writeSync(3, JSON.stringify(process.resourceUsage())));`,
);

export function timed(command, args, options = {}) {
  const startMs = performance.now();
  const child = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 30, cwd: folder, ...options });
  if (child.status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${child.error ?? child.stderr}`);
  return { ...child, wallSeconds: (performance.now() - startMs) / 1e3 };
}

/** Runs the command as a user would. CPU time counts every thread, and start-up, so it is the time on one core. */
export function spindle(args, stdout = 'pipe', input = undefined) {
  const child = timed(process.execPath, ['--require', meter, commandPath(), ...args], {
    stdio: [input ? 'pipe' : 'ignore', stdout, 'pipe', 'pipe'],
    input,
  });
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(child.output[3]);
  return { ...child, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMb: (maxRSS * 1024) / 1e6 };
}

export function saved(scenario) {
  writeFileSync(join(folder, 'scenario.json'), JSON.stringify(scenario));
  return join(folder, 'scenario.json');
}

/** A run's result and cost. One in which a request failed would measure something else. */
export function run(scenario, ...flags) {
  const { stdout, cpuSeconds, wallSeconds, peakMb } = spindle(['run', saved(scenario), '--json', ...flags]);
  const result = JSON.parse(stdout);
  if (result.total.failed > 0 || result.total.requests === 0) throw new Error('A benchmark run did not do its work');
  return { ...result, cpuSeconds, wallSeconds, peakMb, messageRate: result.messages / cpuSeconds };
}

/**
 * Takes the measurements in turn, `rounds` times, and gives the quickest of each. A shared machine's speed drifts from
 * minute to minute, and only ever adds time.
 */
export function sideBySide(rounds, measurements, secondsOf = ({ cpuSeconds }) => cpuSeconds) {
  const all = Array.from({ length: rounds }, () => measurements.map((measure) => measure()));
  return measurements.map((_, n) => all.map((round) => round[n]).sort((a, b) => secondsOf(a) - secondsOf(b))[0]);
}
