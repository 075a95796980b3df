import { merge, Observable, type Subscriber } from 'rxjs';
import type { WorkloadSpec } from '../../../machines/common/host/workload.js';
import type { Hardware } from '../../../machines/common/spec.js';
import type { Note } from '../../../shared/program/api.js';
import { bundleOf, mayHaveChecker, type ProgramBundle } from '../../../shared/program/bundle.js';
import { ProgramContext } from '../../../shared/program/context.js';
import { ProgramInstance } from '../../../shared/program/instance.js';
import { writeProgramLog } from '../../../shared/program/log.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Violation } from '../violations.js';

const NOTES_TOLD = 10;
const MAX_MESSAGE_CHARS = 2000;

function programErrors(hub: ObservationHub): Observable<Violation> {
  return new Observable((violations) =>
    hub.of('program').subscribe(({ t, actor, fact }) => {
      if (fact.state !== 'failed') return;
      const message = `${fact.message} (${fact.workload} on ${actor}, at ${formatDuration(t)})`;
      violations.next({ kind: 'program-error', t, actors: [actor], requests: [], message });
    }),
  );
}

/** Made apart from the checker, so that the program's objects, which V8 is slow to free, do not keep the run alive. */
function logAfter(recent: readonly Note[]): (text: string) => void {
  return (text) => writeProgramLog(recent.at(-1)?.t ?? 0, 'checker', text);
}

/** A program's `checker`. It runs apart from the hosts, so it outlasts their crashes. */
class UserChecker {
  private readonly instance: ProgramInstance;
  private readonly recent: Note[] = [];
  private check: ((note: Note) => unknown) | undefined;

  constructor(
    private readonly workload: WorkloadSpec,
    bundle: ProgramBundle,
    private readonly violations: Subscriber<Violation>,
  ) {
    const instance = (this.instance = new ProgramInstance(ProgramContext.for(bundle), logAfter(this.recent)));
    let checker: unknown;
    instance.turn(() => (checker = instance.evaluate().checker));
    // What fails at the top level fails on the hosts too, and is reported there.
    if (checker === undefined) return;
    this.turn(() => {
      const check: unknown = typeof checker === 'function' && checker(this.inside(workload.params ?? {}));
      if (typeof check !== 'function') this.refuse('checker(params) must return a function that takes a note');
      this.check = check as UserChecker['check'];
    });
  }

  take(note: Note): void {
    const { check, recent } = this;
    if (!check) return;
    if (recent.push(note) > NOTES_TOLD) recent.shift();
    let verdict: unknown;
    this.turn(() => {
      const { t, host, workload, type, value } = note;
      verdict = check({ t, host, workload, type, value: this.inside(value) });
      if (typeof (verdict as PromiseLike<unknown> | null | undefined)?.then === 'function')
        this.refuse('a checker cannot be async; return a string, or nothing');
    });
    if (typeof verdict === 'string') this.report('invariant', verdict.slice(0, MAX_MESSAGE_CHARS));
  }

  private inside(value: unknown): unknown {
    const isObject = typeof value === 'object' && value !== null;
    return isObject ? this.instance.context.globals.JSON.parse(JSON.stringify(value)) : value;
  }

  private refuse(why: string): never {
    return this.instance.abort(why, `${this.workload.program}`);
  }

  private turn(act: () => void): void {
    this.instance.turn(act);
    const { failure } = this.instance;
    if (failure === undefined) return;
    this.check = undefined;
    this.report('program-error', `${failure} (the checker of ${this.workload.name})`);
  }

  private report(kind: Violation['kind'], message: string): void {
    const notes = [...this.recent];
    const last = notes.at(-1);
    this.violations.next({ kind, t: last?.t ?? 0, actors: last ? [last.host] : [], requests: [], message, notes });
  }
}

/** Programs' errors, and their checkers' verdicts. Where there is a checker, all hosts with programs are in one island. */
export function programViolations(hub: ObservationHub, scenario: Scenario, hardware: Hardware): Observable<Violation> {
  const hosts = new Set(hardware.hosts.map(({ name }) => name));
  const here = scenario.workloads.filter(
    ({ program, streams }) => program && streams.some(({ host }) => hosts.has(host)),
  );
  const distinct = new Map(here.map((workload) => [JSON.stringify([workload.program, workload.params]), workload]));
  const checkers = [...distinct.values()].flatMap((workload) => {
    const bundle = bundleOf(scenario.source.programs, workload.program as string);
    if (!mayHaveChecker(bundle)) return [];
    return new Observable<Violation>((violations) => {
      const checker = new UserChecker(workload, bundle, violations);
      return hub
        .of('note')
        .subscribe(({ t, actor: host, fact }) =>
          checker.take({ t, host, workload: fact.workload, type: fact.name, value: fact.value }),
        );
    });
  });
  return merge(programErrors(hub), ...checkers);
}
