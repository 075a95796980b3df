import { createContext, runInContext, Script } from 'node:vm';
import { SCRIPT_NAME, type ProgramBundle } from './bundle.js';
import { NO_OUTSIDE, refuse, replaceGlobals } from './globals.js';

/** What instrumented code calls. */
export interface Hooks {
  /** Gives how many ticks may pass before it is called again. */
  check(): number;
  site(site: number): readonly never[];
}

type Evaluate = (
  scope: object,
  check: Hooks['check'],
  site: Hooks['site'],
  module: { exports: unknown },
  require: (name: string) => object,
) => void;

/** A name that is found through `with` is slow, so the busiest are bound once. */
const BOUND =
  'Promise, Math, Object, Array, JSON, Number, String, Symbol, BigInt, Map, Set, Error, Infinity, undefined, ' +
  'Uint8Array, DataView, Buffer, TextEncoder, TextDecoder';

/**
 * `with` gives each evaluation a global object of its own, at far less cost than a new context. The bundle starts on the
 * second line.
 */
function wrapped(code: string): string {
  return (
    `(function ($scope, $check, $spindleSite, module, require) { with ($scope) (function ($check, $spindleSite, module, exports, require, ${BOUND}) {` +
    ` 'use strict'; let $left = 0; const $spindleTick = () => { if (--$left < 0) $left = $check(); }; (() => {\n${code}\n})();` +
    ` })($check, $spindleSite, module, module.exports, require, ${BOUND}); })`
  );
}

/** Spindle's package has only types to give a program. */
function requireOutside(name: string): object {
  return name === 'spindle-sim' ? {} : refuse(`The module ${name}`, NO_OUTSIDE);
}

const scripts = new WeakMap<ProgramBundle, Script>();
const sharedContexts = new WeakMap<ProgramBundle, ProgramContext>();

/** A `vm` context for one bundle. It keeps accidents out, and is no defence against an attack. */
export class ProgramContext {
  /** A copy of the context's globals, which is quicker to read than the real thing. */
  readonly globals: typeof globalThis;
  /** Takes what the running program logs. */
  log: ((text: string) => void) | undefined;
  private readonly evaluateIn: Evaluate;

  /** A new context, unless the bundle's mode says to share one. */
  static for(bundle: ProgramBundle): ProgramContext {
    const context = sharedContexts.get(bundle) ?? new ProgramContext(bundle);
    if (bundle.mode?.sharesContext) sharedContexts.set(bundle, context);
    return context;
  }

  private constructor(readonly bundle: ProgramBundle) {
    // Its own microtask queue never runs again, so no native promise can call a program outside its turn.
    const context = createContext({}, { microtaskMode: 'afterEvaluate' });
    const inner = runInContext('globalThis', context) as typeof globalThis;
    replaceGlobals(inner, (text) => this.log?.(text));
    const names = Object.getOwnPropertyNames(inner) as (keyof typeof inner)[];
    this.globals = Object.fromEntries(names.map((name) => [name, inner[name]])) as typeof globalThis;
    const script = scripts.get(bundle) ?? new Script(wrapped(bundle.code), { filename: SCRIPT_NAME, lineOffset: -1 });
    scripts.set(bundle, script);
    this.evaluateIn = script.runInContext(context) as Evaluate;
  }

  /** Runs the bundle's top level afresh, and gives its exports. */
  evaluate({ check, site }: Hooks): unknown {
    const scope = Object.create(this.globals) as Record<string, unknown>;
    scope.globalThis = scope.global = scope.self = scope;
    const module = { exports: {} };
    this.evaluateIn(scope, check, site, module, requireOutside);
    return module.exports;
  }
}
