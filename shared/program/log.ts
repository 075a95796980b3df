import { formatDuration, SECOND } from '../sim/time.js';

type Sink = (lines: string) => void;

const toStandardError: Sink = (lines) => void process.stderr.write(lines);
let sink = toStandardError;

/** Redirects what programs log, as from a worker to its coordinator. With no argument, restores standard error. */
export function redirectProgramLog(to = toStandardError): void {
  sink = to;
}

export function relayProgramLog(lines: string): void {
  sink(lines);
}

export function writeProgramLog(nowNs: number, who: string, text: string): void {
  const time = nowNs < SECOND ? formatDuration(nowNs) : `${(nowNs / SECOND).toFixed(6)} s`;
  sink(`${text.replace(/^/gm, `[${time} ${who}] `)}\n`);
}
