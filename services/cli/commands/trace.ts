import { once } from 'node:events';
import { Option, type Command } from 'commander';
import { Outputs } from '../../../shared/outputs.js';
import { Pacer } from '../../../shared/pacer.js';
import type { TraceFilter } from '../../trace/filter.js';
import { TRACE_EXPORTS, type TraceExport } from '../../trace/format-names.js';
import type { TraceReader } from '../../trace/reader.js';
import { EXIT, interruptible } from '../exit.js';
import { durationFlag, repeated, warn, wholeNumber } from '../flags.js';

interface TraceFlags extends TraceFilter {
  readonly format: TraceExport;
  readonly diff?: string;
  readonly output?: string;
}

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

async function trace(path: string, flags: TraceFlags): Promise<void> {
  const { TraceReader } = await import('../../trace/reader.js');
  const open = (file: string): TraceReader =>
    file === '-' ? new TraceReader('/dev/stdin', 'standard input') : new TraceReader(file);
  if (flags.diff !== undefined) {
    // It never yields, and has nothing to tidy up.
    const { differs, text } = (await import('../../trace/diff.js')).compareTraces(open(path), open(flags.diff), flags);
    process.exitCode = differs ? EXIT.finding : EXIT.done;
    return void process.stdout.write(text);
  }
  const { converted } = await import('../../trace/convert.js');
  const outputs = new Outputs([path]);
  await interruptible((signal) =>
    outputs.during(async () => {
      const output = flags.output === undefined ? undefined : outputs.add(flags.output, '--output');
      const pacer = new Pacer(signal);
      for (const text of chunks(converted(open(path), flags, flags.format, warn))) {
        output?.write(text);
        output?.drain();
        if (!output && !process.stdout.write(text)) await once(process.stdout, 'drain', { signal });
        if (pacer.isDue) await pacer.pause();
      }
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
    .argument('<file>', 'a trace, plain or gzipped, or - for standard input')
    .option('--actor <name>', 'messages that it sent or received (repeatable, as are the next three)', repeated)
    .option('--subject <pattern>', 'messages on these subjects, with the NATS wildcards * and >', repeated)
    .option('--type <type>', 'messages of this type', repeated)
    .option('--request <id>', 'messages that served this request', requests)
    .option('--from <duration>', 'messages at or after this time', durationFlag)
    .option('--to <duration>', 'messages at or before this time', durationFlag)
    .addOption(new Option('--format <name>', 'what to write').choices(TRACE_EXPORTS).default('text'))
    .option('-o, --output <file>', 'write there, gzipped if the name ends in .gz (default: standard output)')
    .addOption(
      new Option('--diff <other>', 'show the first difference from another trace').conflicts(['format', 'output']),
    )
    .action(trace);
}
