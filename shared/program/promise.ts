/**
 * The `Promise` of programs, whose async functions are lowered to generators. Node's own would run its callbacks, and
 * report a rejection that nothing handles, only after the synchronous `step()` had returned.
 */

type Callback = (value: unknown) => unknown;
type Executor = (resolve: Callback, reject: Callback) => void;

interface Reaction {
  readonly source: ProgramPromise;
  readonly onFulfilled: unknown;
  readonly onRejected: unknown;
  /** In place of those two, an async function that awaits the source. */
  readonly generator: Generator | undefined;
  readonly next: ProgramPromise;
}

/** Each generator function has a prototype of its own, through which these would be slow to find. */
const GENERATOR = (Object.getPrototypeOf(function* () {}) as { readonly prototype: Generator }).prototype;

/** These belong to the one program that is running, and are empty between its turns. */
const jobs: (Reaction | (() => void))[] = [];
const rejected: ProgramPromise[] = [];

/** The latest marked call or `throw`. A rejection remembers it, since only an `Error` has a stack. */
export const latest = { site: 0 };

export function queueJob(job: () => void): void {
  jobs.push(job);
}

export class ProgramPromise {
  #state: 'pending' | 'fulfilled' | 'rejected' = 'pending';
  #value: unknown = undefined;
  #reactions: Reaction[] | undefined = undefined;
  #isHandled = false;
  #site = 0;

  static get [Symbol.species](): unknown {
    return this;
  }

  /** `null` makes one that only `settle` can settle. */
  constructor(executor: Executor | null) {
    if (executor === null) return;
    if (typeof executor !== 'function') throw new TypeError('new Promise needs a function');
    this.#execute(executor);
  }

  static resolve(value: unknown): ProgramPromise {
    if (value instanceof ProgramPromise) return value;
    const promise = new ProgramPromise(null);
    promise.#resolve(value);
    return promise;
  }

  static withResolvers(): object {
    let resolvers = {};
    const promise = new ProgramPromise((resolve, reject) => (resolvers = { resolve, reject }));
    return { promise, ...resolvers };
  }

  static settle(promise: ProgramPromise, isFulfilled: boolean, value: unknown): void {
    promise.#state = isFulfilled ? 'fulfilled' : 'rejected';
    promise.#value = value;
    promise.#site = latest.site;
    if (!isFulfilled && !promise.#isHandled) rejected.push(promise);
    if (promise.#reactions) for (const reaction of promise.#reactions) jobs.push(reaction);
    promise.#reactions = undefined;
  }

  /** Runs an async function that was lowered to a generator function. */
  static run(self: unknown, args: unknown[] | null, body: (...args: unknown[]) => Generator): ProgramPromise {
    const promise = new ProgramPromise(null);
    try {
      promise.#resume(Reflect.apply(body, self, args ?? []), true, undefined);
    } catch (error) {
      ProgramPromise.settle(promise, false, error);
    }
    return promise;
  }

  /** Runs callbacks until none is left, or `owner` fails. Gives the first rejection that nothing handles. */
  static runJobs(owner: {
    readonly failure: unknown;
  }): { readonly reason: unknown; readonly site: number } | undefined {
    try {
      while (jobs.length > 0 && owner.failure === undefined) {
        const job = jobs.shift() as (typeof jobs)[number];
        if (typeof job === 'function') job();
        else job.source.#react(job);
      }
      const floating = rejected.find((promise) => !promise.#isHandled);
      return floating && { reason: floating.#value, site: floating.#site };
    } finally {
      if (jobs.length + rejected.length > 0) jobs.length = rejected.length = 0;
    }
  }

  then(onFulfilled?: unknown, onRejected?: unknown): ProgramPromise {
    const next = new ProgramPromise(null);
    this.#add({ source: this, onFulfilled, onRejected, generator: undefined, next });
    return next;
  }

  #add(reaction: Reaction): void {
    this.#isHandled = true;
    if (rejected.length > 0 && rejected[rejected.length - 1] === this) rejected.pop();
    if (this.#state !== 'pending') jobs.push(reaction);
    else if (this.#reactions) this.#reactions.push(reaction);
    else this.#reactions = [reaction];
  }

  #resume(generator: Generator, isFulfilled: boolean, value: unknown): void {
    const step = isFulfilled ? GENERATOR.next.call(generator, value) : GENERATOR.throw.call(generator, value);
    if (step.done) return this.#resolve(step.value);
    const source = ProgramPromise.resolve(step.value);
    source.#add({ source, onFulfilled: undefined, onRejected: undefined, generator, next: this });
  }

  #execute(executor: Executor): void {
    let isDecided = false;
    const decide = (isFulfilled: boolean) => (value: unknown) => {
      if (isDecided) return;
      isDecided = true;
      if (isFulfilled) this.#resolve(value);
      else ProgramPromise.settle(this, false, value);
    };
    const reject = decide(false);
    try {
      executor(decide(true), reject);
    } catch (error) {
      reject(error);
    }
  }

  #resolve(value: unknown): void {
    try {
      if (value === this) throw new TypeError('A promise cannot be resolved with itself');
      const isObject = (typeof value === 'object' && value !== null) || typeof value === 'function';
      const then = isObject ? (value as { then?: unknown }).then : undefined;
      if (typeof then !== 'function') ProgramPromise.settle(this, true, value);
      else jobs.push(() => this.#execute((resolve, reject) => void then.call(value, resolve, reject)));
    } catch (error) {
      ProgramPromise.settle(this, false, error);
    }
  }

  #react({ onFulfilled, onRejected, generator, next }: Reaction): void {
    const isFulfilled = this.#state === 'fulfilled';
    const callback = isFulfilled ? onFulfilled : onRejected;
    try {
      if (generator) next.#resume(generator, isFulfilled, this.#value);
      else if (typeof callback === 'function') next.#resolve(callback(this.#value));
      else ProgramPromise.settle(next, isFulfilled, this.#value);
    } catch (error) {
      ProgramPromise.settle(next, false, error);
    }
  }
}

// The standard defines these for any class that has `then` and `resolve`.
for (const name of ['reject', 'all', 'allSettled', 'any', 'race'] as const)
  Object.defineProperty(ProgramPromise, name, { value: Promise[name] });
for (const name of ['catch', 'finally', Symbol.toStringTag] as const)
  Object.defineProperty(ProgramPromise.prototype, name, { value: Promise.prototype[name] });
// Every program in the process has this class, so it must not carry anything from one to another.
Object.freeze(Object.freeze(ProgramPromise).prototype);
