import { LineSplitter, type Line } from '../../../shared/text/lines.js';
import { LIMITS } from '../../scenario/scenario.js';

/** Standard input and output. They block, because a memory access waits for its answer in the middle of an event. */
export interface Terminal {
  /** The next bytes, or undefined at the end. It may throw `Stop`. */
  read(): Uint8Array | undefined;
  /** False if the output has been closed. It may throw `Stop`. */
  write(text: string): boolean;
  writeError(text: string): void;
  /** The signal that has come, if any. */
  signal(): Stop['signal'] | undefined;
}

/** A signal ends the session. All but Ctrl-C let it write its files first. */
export class Stop extends Error {
  constructor(readonly signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP' | 'SIGPIPE') {
    super(`Stopped by ${signal}`);
  }
}

/** A terminal, a line at a time. */
export class Conversation {
  isOutputClosed = false;
  /** The number of the last line read. */
  lineNumber = 0;
  private readonly splitter = new LineSplitter('standard input', LIMITS.consoleLineBytes);
  private lines: Line[] = [];
  private index = 0;
  private isEnded = false;

  constructor(readonly terminal: Terminal) {}

  print(text: string): void {
    this.isOutputClosed ||= !this.terminal.write(text);
  }

  /** Undefined at the end of the input. */
  nextLine(): Line | undefined {
    while (this.index === this.lines.length) {
      if (this.isEnded) return undefined;
      const chunk = this.terminal.read();
      this.isEnded = chunk === undefined;
      this.lines = chunk ? this.splitter.push(chunk) : this.splitter.end();
      this.index = 0;
    }
    const line = this.lines[this.index++];
    this.lineNumber = line.number;
    return line;
  }
}
