export const STATELY_ORIGIN = 'https://stately.ai';

/** The inspector keeps all that it is given, and a run makes transitions far faster than it can draw them. */
export const MAX_TRANSITIONS = 20_000;

/** One chart taking one event, or starting. It survives JSON. */
export interface Transition {
  /** `ACTOR.CHART`. */
  readonly chart: string;
  readonly t: number;
  /** Its machine's configuration, where it is starting. */
  readonly definition?: object;
  readonly event: { readonly type: string };
  readonly value: unknown;
  readonly context: Readonly<Record<string, string>>;
}

export interface Batch {
  readonly transitions: readonly Transition[];
  readonly isLast: boolean;
}
