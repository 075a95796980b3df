import { reasonOf } from '../../../shared/errors.js';
import { Outputs } from '../../../shared/outputs.js';
import { Pacer } from '../../../shared/pacer.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { printableLines } from '../../../shared/text/printable.js';
import { inputsOf, LIMITS, type Scenario } from '../../scenario/scenario.js';
import { addImageOutputs } from '../images.js';
import { LiveSimulation, type SteppedSimulation } from '../simulation.js';
import { Conversation, Stop, type Terminal } from './conversation.js';
import { inRadix } from './expect.js';
import { commandText, isExpectation, type Reply } from './interpreter.js';

export interface SessionOptions {
  readonly json: boolean;
  /** Someone is typing: show a prompt, and give errors no line number. */
  readonly interactive: boolean;
  /** Printed first, as JSON. */
  readonly greeting?: object;
  /** Called after each reply. It may throw, to end the session. */
  afterReply?(): void;
  /** Writes the session's other files, once the disks are saved. */
  finish?(): Promise<unknown>;
}

export interface SessionOutcome {
  /** Failed expectations and violations. */
  readonly findings: number;
  /** Lines that were refused, unless an `expect` that held came next. */
  readonly refusals: number;
}

const MAX_WARNINGS = 20;
/** Stands for a line that was too long to keep. */
const TOO_LONG = '?'.repeat(LIMITS.consoleLineBytes + 1);

/** Fields that count things, and so read best in decimal. */
const COUNTS = new Set(['words', 'parcels', 'id']);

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

/** Answers each line of input as it comes. However that ends, but for Ctrl-C, it then saves the disks. */
export class Session {
  private violations = 0;
  private warnings = 0;
  private refusals = 0;
  private wasRefused = false;
  private isOver = false;

  constructor(
    private readonly simulation: SteppedSimulation,
    private readonly conversation: Conversation,
    private readonly options: SessionOptions,
  ) {
    const { terminal } = conversation;
    simulation.violations$.subscribe(({ kind, message }) => {
      this.violations++;
      terminal.writeError(`${kind}: ${printableLines(message)}\n`);
    });
    simulation.warnings$.subscribe((message) => this.warn(message));
    simulation.clock.checkpoints.push(() => this.obeySignals());
    simulation.whileSaving = () => this.obeyCtrlC();
  }

  async run(): Promise<SessionOutcome> {
    const { simulation, conversation } = this;
    let ending: { readonly error: unknown } | undefined;
    try {
      await this.answerLines();
    } catch (error) {
      ending = { error };
    }
    this.obeyCtrlC();
    const stop = ending?.error instanceof Stop ? ending.error : undefined;
    // Input that is not text at all has done nothing to the disks, and must not replace an image.
    if (ending && !stop && conversation.lineNumber === 0) throw ending.error;
    [this.isOver, this.warnings] = [true, 0];
    if (stop?.signal === 'SIGPIPE') {
      this.warn(`standard output was closed, so the console stopped after line ${conversation.lineNumber}`);
      ending = undefined;
    }
    try {
      simulation.save();
      simulation.clock.flush();
      await this.options.finish?.();
    } catch (error) {
      if (ending && !stop && ending.error !== error)
        conversation.terminal.writeError(`spindle: ${printableLines(reasonOf(ending.error))}\n`);
      throw error;
    }
    if (ending) throw ending.error;
    return { findings: simulation.interpreter.failedExpectations + this.violations, refusals: this.refusals };
  }

  private async answerLines(): Promise<void> {
    const { simulation, conversation } = this;
    const { json, interactive, greeting, afterReply } = this.options;
    const pacer = new Pacer();
    if (greeting) conversation.print(`${JSON.stringify(greeting)}\n`);
    for (;;) {
      if (interactive && !json) conversation.print(`${simulation.interpreter.hostName}> `);
      const line = conversation.nextLine();
      this.obeySignals();
      if (!line) return;
      if (!line.tooLong && commandText(line.text) === '') continue;
      const reply = simulation.command(line.tooLong ? TOO_LONG : line.text) as Reply;
      this.count(reply, isExpectation(line.text));
      if (json) conversation.print(`${JSON.stringify(reply)}\n`);
      else if (reply.ok) conversation.print(`${forPeople(reply, simulation.interpreter.radix)}\n`);
      else
        conversation.terminal.writeError(
          `${interactive ? '' : `line ${line.number}: `}${printableLines(reply.error ?? '')}\n`,
        );
      afterReply?.();
      if (pacer.isDue) await pacer.pause();
    }
  }

  private count({ ok }: Reply, isExpect: boolean): void {
    if (this.wasRefused && isExpect && ok) this.refusals--;
    this.wasRefused = !ok && !isExpect;
    if (this.wasRefused) this.refusals++;
  }

  private warn(message: string): void {
    if (++this.warnings > MAX_WARNINGS) return;
    const { terminal, lineNumber } = this.conversation;
    const place = this.options.interactive || this.isOver ? '' : `line ${lineNumber}: `;
    const last = this.warnings === MAX_WARNINGS ? ' (no more warnings are shown)' : '';
    terminal.writeError(`spindle: warning: ${place}${printableLines(message)}${last}\n`);
  }

  private obeySignals(): void {
    const signal = this.conversation.terminal.signal();
    if (signal) throw new Stop(signal);
  }

  private obeyCtrlC(): void {
    if (this.conversation.terminal.signal() === 'SIGINT') throw new Stop('SIGINT');
  }
}

export async function runConsole(
  scenario: Scenario,
  engine: EngineName,
  terminal: Terminal,
  options: SessionOptions,
): Promise<SessionOutcome> {
  // Only checks them. Each save makes its own.
  addImageOutputs(new Outputs(inputsOf(scenario)), scenario);
  const simulation = new LiveSimulation(scenario, { engine });
  try {
    if (options.interactive && !options.json) terminal.writeError('Type help for the commands, and Ctrl-D to leave.\n');
    return await new Session(simulation, new Conversation(terminal), options).run();
  } finally {
    simulation.close();
  }
}
