/** The subjects on a server. Those of Spindle's own traffic have a token that starts with `_`, as no link's kind does. */

/** Idle workers listen here, in one queue group. */
export const INVITATIONS = 'spindle._workers';

export function runSubjects(runId: string): {
  link(subject: string): string;
  markers(group: number): string;
  pulses(group: number): string;
  toWorker(worker: string): string;
  fromWorker(worker: string): string;
  readonly join: string;
  readonly jobs: string;
  readonly events: string;
} {
  const prefix = `spindle.${runId}`;
  return {
    link: (subject) => `${prefix}.${subject}`,
    markers: (group) => `${prefix}._round.${group}`,
    pulses: (group) => `${prefix}._pulse.${group}`,
    toWorker: (worker) => `${prefix}._to.${worker}`,
    fromWorker: (worker) => `${prefix}._from.${worker}`,
    join: `${prefix}._join`,
    jobs: `${prefix}._jobs`,
    events: `${prefix}._events`,
  };
}

/** The run and link that a subject on a server stands for; nothing for Spindle's own traffic. */
export function linkOfSubject(subject: string): { readonly runId: string; readonly link: string } | undefined {
  const [, runId, link] = /^spindle\.([^._]+)\.([^_].*)$/.exec(subject) ?? [];
  return link === undefined ? undefined : { runId, link };
}

/** Matches subjects as NATS does: `*` is one token, and `>` all the rest. */
export function patternOf(subject: string): RegExp {
  const tokens = subject
    .split('.')
    .map((token) => (token === '*' ? '[^.]+' : token === '>' ? '.+' : token.replace(/\W/g, '\\$&')));
  return new RegExp(`^${tokens.join('\\.')}$`);
}
