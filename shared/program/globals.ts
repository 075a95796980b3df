import { format, types } from 'node:util';
import { fixLocaleAndTimeZone, utcDateArgument } from './locale.js';
import { ProgramPromise, queueJob } from './promise.js';

/** What a program's `vm` context has in place of the real world. */

const CLOCK = 'use io.now';
const RANDOM = 'use io.random()';
const TIMER = 'use await io.sleep()';
export const NO_OUTSIDE = 'use io.read() and io.write() for storage, io.now for time and io.random() for randomness';

const PRINTERS = ['log', 'info', 'debug', 'warn', 'error', 'trace', 'dir', 'table'];

export function refuse(what: string, advice: string): never {
  throw new Error(`${what} cannot be used in a program, which must be the same on every run; ${advice}`);
}

/** Functions that refuse to be called, with or without `new`. */
function refusing(prefix: string, advice: string, ...names: string[]): Record<string, () => never> {
  const stub = (name: string) =>
    function (): never {
      return refuse(prefix + name, advice);
    };
  return Object.fromEntries(names.map((name) => [name, stub(name)]));
}

/** Node's small buffers share a pool, whose contents and offsets depend on the rest of the process. */
function bufferWithoutPool(): object {
  const copyOf = (pooled: Buffer): Buffer => Buffer.alloc(pooled.length, pooled.length > 0 ? pooled : 0);
  const from = (...args: Parameters<typeof Buffer.from>): Buffer =>
    types.isAnyArrayBuffer(args[0]) ? Buffer.from(...args) : copyOf(Buffer.from(...args));
  const concat = (...args: Parameters<typeof Buffer.concat>): Buffer => copyOf(Buffer.concat(...args));
  const { alloc, byteLength, compare, isBuffer, prototype } = Buffer;
  const statics = { from, concat, alloc, allocUnsafe: alloc, byteLength, compare, isBuffer, prototype };
  return Object.assign(refusing('new ', 'use Buffer.from() or Buffer.alloc()', 'Buffer').Buffer, statics);
}

/** Arrays, bytes and errors that come from outside the context would otherwise fail `instanceof` inside it. */
const SHARED_CLASSES = [
  'Object',
  'Array',
  'Map',
  'Set',
  'ArrayBuffer',
  'Uint8Array',
  'Error',
  'RangeError',
  'TypeError',
  'AggregateError',
] as const;

function acceptOuterInstances(inner: typeof globalThis): void {
  const ordinary = Function.prototype[Symbol.hasInstance];
  for (const name of SHARED_CLASSES) {
    const own = inner[name];
    Object.defineProperty(own, Symbol.hasInstance, {
      value(this: unknown, value: unknown): boolean {
        return ordinary.call(this, value) || (this === own && value instanceof globalThis[name]);
      },
    });
  }
}

export function replaceGlobals(inner: typeof globalThis, log: (text: string) => void): void {
  acceptOuterInstances(inner);
  fixLocaleAndTimeZone(inner);
  Object.assign(inner.Math, refusing('Math.', RANDOM, 'random'));
  Object.assign(inner.Date, refusing('Date.', CLOCK, 'now'));
  Object.assign(inner.Intl, refusing('Intl.', CLOCK, 'DateTimeFormat'));
  Object.assign(inner.Array, refusing('Array.', 'use for await', 'fromAsync'));
  inner.Date = inner.Date.prototype.constructor = new Proxy(inner.Date, {
    apply: () => refuse('Date()', CLOCK),
    construct: (target, args, subclass) =>
      args.length === 0
        ? refuse('new Date()', CLOCK)
        : (Reflect.construct(target, [utcDateArgument(args)], subclass) as object),
  });
  const print = (...args: unknown[]): void => log(format(...args));
  Object.assign(inner, {
    Promise: ProgramPromise,
    queueMicrotask: (job: () => void) => queueJob(() => job()),
    console: {
      ...inner.console,
      ...Object.fromEntries(PRINTERS.map((name) => [name, print])),
      assert: (holds: unknown, ...args: unknown[]) => void (holds || print('Assertion failed', ...args)),
    },
    Buffer: bufferWithoutPool(),
    ...{ TextEncoder, TextDecoder, structuredClone, atob, btoa },
    ...refusing('', TIMER, 'setTimeout', 'setInterval', 'setImmediate'),
    ...refusing('', NO_OUTSIDE, 'fetch'),
    ...refusing('', 'use an ordinary reference', 'WeakRef', 'FinalizationRegistry'),
    Atomics: refusing('Atomics.', TIMER, 'wait', 'waitAsync'),
    Temporal: undefined,
    WebAssembly: undefined,
    performance: refusing('performance.', CLOCK, 'now'),
    crypto: refusing('crypto.', RANDOM, 'getRandomValues', 'randomUUID'),
    process: {
      env: {},
      ...refusing('process.', CLOCK, 'uptime', 'cpuUsage'),
      ...refusing('process.', TIMER, 'nextTick'),
      ...refusing('process.', 'use return, or throw', 'exit'),
      hrtime: Object.assign(refusing('process.', CLOCK, 'hrtime').hrtime, refusing('process.hrtime.', CLOCK, 'bigint')),
    },
  });
}
