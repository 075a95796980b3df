import { Outputs } from '../../../shared/outputs.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { LineSplitter, type Line } from '../../../shared/text/lines.js';
import { addImageOutputs, saveSectors } from '../images.js';
import { LiveSimulation } from '../simulation.js';
import { inputsOf, LIMITS, type Scenario } from '../../scenario/scenario.js';
import { inRadix } from './expect.js';
import { commandText, LINE_TOO_LONG, type Reply } from './interpreter.js';

export interface SessionOptions {
  readonly json: boolean;
  readonly engine: EngineName;
  /** Someone is typing: show a prompt, and give errors no line number. */
  readonly interactive: boolean;
  readonly input: AsyncIterable<Uint8Array>;
  print(text: string): void;
  printError(text: string): void;
}

export interface SessionOutcome {
  /** Failed expectations and violations. */
  readonly findings: number;
  /** Lines that were refused, unless an `expect` that held came next. */
  readonly refusals: number;
}

/** Fields that count things, and so read best in decimal. */
const COUNTS = new Set(['words', 'parcels']);

function forPeople({ ok: _ok, t = 0, ...fields }: Reply, radix: number): string {
  const shown = Object.entries(fields).map(([name, value]) => {
    if (typeof value === 'string') return `\n${value}`;
    const words = [value]
      .flat()
      .map((item) => (typeof item === 'number' && !COUNTS.has(name) ? inRadix(item, radix) : String(item)));
    return `${name} ${words.join(' ')}`;
  });
  return `${`[${formatDuration(t)}]`.padEnd(11)} ${shown.join('  ') || 'ok'}`;
}

/** Answers each line of input as it comes, and at the end saves the drives' images. */
export async function runSession(scenario: Scenario, options: SessionOptions): Promise<SessionOutcome> {
  const { json, interactive, print, printError } = options;
  const outputs = new Outputs(inputsOf(scenario));
  const images = addImageOutputs(outputs, scenario);
  const simulation = new LiveSimulation(scenario, { engine: options.engine });
  const { interpreter, installation } = simulation;
  const prompt = (): void => void (interactive && !json && print(`${interpreter.hostName}> `));
  let [violations, refusals, wasRefused] = [0, 0, false];
  simulation.violations$.subscribe(({ kind, message }) => {
    violations++;
    printError(`${kind}: ${message}\n`);
  });

  const answer = ({ number, text, tooLong }: Line): void => {
    if (!tooLong && commandText(text) === '') return prompt();
    const reply = tooLong ? { ok: false, error: LINE_TOO_LONG } : simulation.command(text);
    const isExpect = /^\s*expect\s/i.test(text);
    if (wasRefused && isExpect && reply.ok) refusals--;
    wasRefused = !reply.ok && !isExpect;
    if (wasRefused) refusals++;
    if (json) print(`${JSON.stringify(reply)}\n`);
    else if (reply.ok) print(`${forPeople(reply, interpreter.radix)}\n`);
    else printError(`${interactive ? '' : `line ${number}: `}${reply.error}\n`);
    prompt();
  };

  try {
    const lines = new LineSplitter('standard input', LIMITS.consoleLineBytes);
    prompt();
    for await (const chunk of options.input) lines.push(chunk).forEach(answer);
    lines.end().forEach(answer);
    installation.network.flush();
    await outputs.during(() => {
      for (const drive of scenario.drives) {
        const image = images.get(drive.name);
        if (image) saveSectors(image, drive, installation.userSectors(drive));
      }
    });
    return { findings: interpreter.failedExpectations + violations, refusals };
  } finally {
    simulation.close();
  }
}
