import { once } from 'node:events';
import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { MachineryError, reasonOf } from '../../../shared/errors.js';
import { Outputs, type Output } from '../../../shared/outputs.js';
import { Pacer } from '../../../shared/pacer.js';
import type { FindingOptions } from '../../trace/findings.js';
import { TRACE_EXPORTS, type TraceExport } from '../../trace/format-names.js';
import type { TraceReader } from '../../trace/reader.js';
import { EXIT, interruptible } from '../exit.js';
import { durationFlag, repeated, warn, wholeNumber } from '../flags.js';

interface TraceFlags extends FindingOptions {
  readonly format: TraceExport;
  readonly diff?: string;
  readonly output?: string;
}

const MAX_SLOWEST = 1000;
const CHUNK_CHARS = 1 << 16;
const PIECES_PER_CHUNK = 4096;

/** Joins pieces into chunks. What came before a bad line is still given. */
function* chunks(pieces: Iterable<string>): Generator<string> {
  let [text, count] = ['', 0];
  try {
    for (const piece of pieces) {
      text += piece;
      if (text.length < CHUNK_CHARS && ++count < PIECES_PER_CHUNK) continue;
      yield text;
      [text, count] = ['', 0];
    }
  } catch (error) {
    yield text;
    throw error;
  }
  yield text;
}

/** Runs `work` on a file that can be read twice: the one at `path`, or a copy if that is a pipe. */
async function withFile(path: string, signal: AbortSignal, work: (path: string) => Promise<void>): Promise<void> {
  if (path !== '-' && !statSync(path, { throwIfNoEntry: false })?.isFIFO()) return work(path);
  let folder: string | undefined;
  try {
    try {
      folder = mkdtempSync(join(tmpdir(), 'spindle-'));
      const source = path === '-' ? process.stdin : createReadStream(path);
      await pipeline(source, createWriteStream(join(folder, 'trace')), { signal });
    } catch (error) {
      signal.throwIfAborted();
      throw new MachineryError(`Cannot copy the trace to ${tmpdir()}: ${reasonOf(error)}`);
    }
    await work(join(folder, 'trace'));
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

async function write(pieces: Iterable<string>, output: Output | undefined, signal: AbortSignal): Promise<void> {
  const pacer = new Pacer(signal);
  for (const text of chunks(pieces)) {
    output?.write(text);
    output?.drain();
    if (!output && !process.stdout.write(text)) await once(process.stdout, 'drain', { signal });
    if (pacer.isDue) await pacer.pause();
  }
}

async function trace(path: string, flags: TraceFlags): Promise<void> {
  const { TraceReader } = await import('../../trace/reader.js');
  const open = (name: string, file = name): TraceReader =>
    new TraceReader(file === '-' ? '/dev/stdin' : file, name === '-' ? 'standard input' : name);
  if (flags.diff !== undefined) {
    // It never yields, and has nothing to tidy up.
    const { differs, text } = (await import('../../trace/diff.js')).compareTraces(open(path), open(flags.diff), flags);
    process.exitCode = differs ? EXIT.finding : EXIT.done;
    return void process.stdout.write(text);
  }
  const { converted } = await import('../../trace/convert.js');
  const { findings } = await import('../../trace/findings.js');
  const options = { ...flags, fold: flags.fold ?? (flags.output === undefined && process.stdout.isTTY) };
  const outputs = new Outputs([path]);
  await interruptible((signal) =>
    outputs.during(() => {
      const output = flags.output === undefined ? undefined : outputs.add(flags.output, '--output');
      if (!flags.slowest && !flags.violations)
        return write(converted(open(path), options, flags.format, warn), output, signal);
      return withFile(path, signal, (file) =>
        write(
          findings(() => open(path, file), options, flags.format, warn),
          output,
          signal,
        ),
      );
    }),
  );
}

export function addTraceCommand(program: Command): void {
  const requests = (text: string, earlier: number[] = []): number[] => [
    ...earlier,
    wholeNumber(0)(text.replace(/^#/, '')),
  ];
  program
    .command('trace')
    .description('filter, convert and compare the traces that `run --trace` writes')
    .argument('<file>', 'a trace, plain or gzipped, or a capture from a NATS server, or - for standard input')
    .option('--actor <name>', 'what it sent, received or did (repeatable, as are the next three)', repeated)
    .option('--subject <pattern>', 'messages on these subjects, with the NATS wildcards * and >', repeated)
    .option('--type <type>', 'messages and events of this type', repeated)
    .option('--request <id>', 'what belongs to this request', requests)
    .option('--from <duration>', 'what happened at or after this time', durationFlag)
    .option('--to <duration>', 'what happened at or before this time', durationFlag)
    .option('--slowest <n>', 'the slowest requests, each with its messages', wholeNumber(1, MAX_SLOWEST))
    .addOption(new Option('--violations', 'each violation, with the messages of its requests').conflicts('slowest'))
    .option('--fold', 'show repeats once, with their count (default: on a terminal)')
    .option('--no-fold', 'keep a row for each message')
    .option('--data', 'show the data that messages carry, and refusals as they were sent')
    .addOption(new Option('--format <name>', 'what to write').choices(TRACE_EXPORTS).default('text'))
    .option('-o, --output <file>', 'write there, gzipped if the name ends in .gz (default: standard output)')
    .addOption(
      new Option('--diff <other>', 'show the first difference from another trace').conflicts([
        'format',
        'output',
        'slowest',
        'violations',
      ]),
    )
    .action(trace);
}
