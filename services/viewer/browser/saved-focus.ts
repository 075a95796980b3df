import type { Focus } from '../protocol.js';

/** What a page looks at is kept in its address, after the #, and so outlasts a reload. */

const MAX_CHARS = 1000;

export function savedFocus(): Focus {
  const saved = new URLSearchParams(location.hash.slice(1));
  const [actor, chart, filter] = ['actor', 'chart', 'filter'].map((key) => saved.get(key)?.slice(0, MAX_CHARS) ?? null);
  return { actor, chart, filter: filter ?? '', onlyActor: saved.has('only'), withEvents: true, drawn: [] };
}

export function saveFocus({ actor, chart, filter, onlyActor }: Focus): void {
  const pairs = Object.entries({ actor, chart, filter, only: onlyActor ? '1' : '' });
  history.replaceState(
    null,
    '',
    `#${new URLSearchParams(pairs.filter((pair): pair is [string, string] => !!pair[1]))}`,
  );
}
