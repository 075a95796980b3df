import { InputError, MachineryError } from '../../shared/errors.js';
import { Outputs, type Output } from '../../shared/outputs.js';
import { REQUEST_CSV_HEADER, requestCsvRow } from '../observer/request-csv.js';
import type { Result } from '../observer/result.js';
import { ResultBuilder } from '../observer/tally.js';
import { RequestSpool } from '../report/spool.js';
import { inputsOf, type Scenario } from '../scenario/scenario.js';
import {
  AttachedSimulation,
  type AttachedHost,
  type AttachedOptions,
  type Emulator,
} from '../simulation/attach/attached.js';
import type { AttachReply } from '../simulation/attach/interpreter.js';
import { greetingOf, remoteEmulator } from '../simulation/attach/protocol.js';
import { LiveTrace } from '../simulation/attach/trace.js';
import { INSIDE_AN_EVENT } from '../simulation/console/clock.js';
import { Conversation, type Terminal } from '../simulation/console/conversation.js';
import { Session, type SessionOutcome } from '../simulation/console/session.js';
import { addImageOutputs } from '../simulation/images.js';
import { checkOptions } from '../simulation/options.js';
import type { Simulation } from '../simulation/simulation.js';

/** `trace`, `requests` and `report` are files, which `end` puts in place. */
export interface AttachOptions extends AttachedOptions {
  readonly trace?: string;
  readonly requests?: string;
  readonly report?: string;
}

/** A simulation in which an emulator owns some hosts' memory. `close` alone writes no `saveImage` and no other file. */
export interface Attachment extends Omit<Simulation, 'command'> {
  readonly hosts: readonly AttachedHost[];
  /** No event and no memory access comes before this time unless the emulator acts. Null if none ever will. */
  readonly next: number | null;
  /** One line of `spindle attach`. A bad one is answered, not thrown. */
  command(line: string): AttachReply;
  /** Runs the events up to and including that time in nanoseconds, but stops at the first that changes a line. */
  until(timeNs: number): AttachReply;
  /** Saves the disks, writes the other files, closes, and gives the result. */
  end(): Promise<Result>;
}

type Files = Partial<Record<'trace' | 'requests' | 'report', Output>>;

/** Checks every output, the disks' too, before any pack is opened. */
function claimFiles(scenario: Scenario, options: AttachOptions): Files {
  checkOptions(scenario, options);
  const outputs = new Outputs(inputsOf(scenario));
  const files: Files = {};
  for (const key of ['trace', 'requests', 'report'] as const)
    if (options[key] !== undefined) files[key] = outputs.claim(options[key], `--${key}`);
  addImageOutputs(outputs, scenario);
  return files;
}

class RecordedAttachment extends AttachedSimulation implements Attachment {
  private readonly files: Files;
  private readonly trace: LiveTrace | undefined;
  private readonly spool: RequestSpool | undefined;
  private readonly discard = (): void => Object.values(this.files).forEach((file) => file.discard());

  constructor(scenario: Scenario, options: AttachOptions) {
    if (typeof options?.readMemory !== 'function' || typeof options.writeMemory !== 'function')
      throw new InputError('Give attach the functions readMemory and writeMemory');
    const files = claimFiles(scenario, options);
    super(scenario, options);
    this.files = files;
    const { trace, requests, report } = files;
    this.trace = trace && new LiveTrace(this, trace);
    this.spool = report && new RequestSpool(this.run);
    requests?.write(REQUEST_CSV_HEADER);
    if (requests) this.run.observers.requests$.subscribe((request) => requests.write(requestCsvRow(request)));
    if (trace ?? requests) process.on('exit', this.discard);
    this.clock.checkpoints.push(() => {
      trace?.drain();
      requests?.drain();
      this.spool?.drain();
    });
  }

  async end(): Promise<Result> {
    if (this.clock.isRunning) throw new InputError(`A session cannot end ${INSIDE_AN_EVENT}`);
    try {
      this.save();
      return await this.writeFiles();
    } finally {
      this.close();
    }
  }

  async writeFiles(): Promise<Result> {
    const { files, spool, topology } = this;
    const builder = new ResultBuilder(this.scenario, this.observerOptions);
    const result = this.resultWith(builder);
    this.trace?.end(result);
    if (files.report && spool) {
      const { writeRunReport } = await import('../report/run-report.js');
      await writeRunReport(files.report, { topology, builder }, result, () => undefined, spool);
    }
    for (const file of Object.values(files)) file.finish();
    this.whileSaving();
    for (const file of Object.values(files)) file.commit();
    return result;
  }

  override close(): void {
    process.off('exit', this.discard);
    this.discard();
    this.spool?.close();
    super.close();
  }
}

/** Gives an emulator written in JavaScript the scenario's controllers and drives. */
export function attach(scenario: Scenario, options: AttachOptions): Attachment {
  return new RecordedAttachment(scenario, options);
}

/** `spindle attach`: the emulator is at the other end of the terminal. */
export async function runAttach(
  scenario: Scenario,
  options: Omit<AttachOptions, keyof Emulator>,
  terminal: Terminal,
): Promise<SessionOutcome> {
  const conversation = new Conversation(terminal);
  const unitBytes = new Map<string, number>();
  const emulator = remoteEmulator(conversation, unitBytes);
  const attachment = new RecordedAttachment(scenario, { ...options, ...emulator });
  try {
    for (const host of attachment.hosts) unitBytes.set(host.name, host.unitBytes);
    const session = new Session(attachment, conversation, {
      json: true,
      interactive: false,
      greeting: greetingOf(attachment),
      afterReply() {
        if (conversation.isOutputClosed) throw new MachineryError('The caller went away without reading a reply');
      },
      finish: () => attachment.writeFiles(),
    });
    return await session.run();
  } finally {
    attachment.close();
  }
}
