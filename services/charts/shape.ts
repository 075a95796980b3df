/** A statechart as a diagram shows it. It survives JSON. States are named by path, as `busy.reading`; the root is ''. */
export interface ChartShape {
  readonly id: string;
  /** The leaf that it starts in; null in a part of a chart that does not hold it. */
  readonly initial: string | null;
  /** Parents before children, the root first. */
  readonly states: readonly StateShape[];
  readonly arrows: readonly Arrow[];
}

export interface StateShape {
  readonly path: string;
  /** The root's is empty. */
  readonly name: string;
  readonly parent: string | null;
  readonly isLeaf: boolean;
  /** In one level of a chart: it only stands for a state beyond. */
  readonly isOutside?: boolean;
  readonly entry: readonly string[];
  readonly exit: readonly string[];
  /** In the order in which they are tried, for each event. */
  readonly transitions: readonly TransitionShape[];
}

export interface TransitionShape {
  readonly event: string;
  readonly guard: string | null;
  readonly actions: readonly string[];
  /** The leaf that it ends in, or null if it stays where it is. */
  readonly target: string | null;
}

/** All the transitions from one state, or from anywhere within it, to one other leaf. */
export interface Arrow {
  readonly from: string;
  readonly to: string;
  /** Each as `event [guard]`. */
  readonly phrases: readonly string[];
}

const LINE_CHARS = 20;
const LABEL_LINES = 4;

function wrapped(phrases: readonly string[]): string[] {
  const lines: string[] = [];
  phrases.forEach((phrase, index) => {
    const text = index < phrases.length - 1 ? `${phrase},` : phrase;
    const words = text.length > LINE_CHARS ? text.split(/(?<!\bnot) /) : [text];
    words.forEach((word, nth) => {
      const fits = lines.length > 0 && `${lines.at(-1)} ${word}`.length <= LINE_CHARS;
      if (fits && (nth > 0 || words.length === 1)) lines[lines.length - 1] += ` ${word}`;
      else lines.push(word);
    });
  });
  return lines;
}

/** Packs phrases into a few short lines, and says how many had no room. */
export function inLines(phrases: readonly string[], maxLines = LABEL_LINES): string[] {
  const unique = [...new Set(phrases)];
  let lines = wrapped(unique);
  for (let kept = unique.length - 1; lines.length > maxLines && kept > 0; kept--) {
    lines = wrapped([...unique.slice(0, kept), `+${unique.length - kept} more`]);
  }
  return lines;
}

export function anyStateOf({ name }: StateShape): string {
  return name === '' ? 'any state' : `any ${name} state`;
}

/** The events that a state can take without leaving. */
export function eventsKeptIn({ path, transitions }: StateShape): string[] {
  const kept = transitions.filter(({ target, actions }) => target === path || (target === null && actions.length > 0));
  return [...new Set(kept.map(({ event }) => event))];
}
