import { SECOND } from '../../../shared/sim/time.js';
import { h, type Child } from '../../page/browser/dom.js';
import type { RunData } from '../data.js';
import { section, truncation } from './parts.js';
import { countCell, table, type Cell } from './table.js';

export function secondsCell(ns: number, decimals = 6): Cell {
  return { shown: (ns / SECOND).toFixed(decimals), value: ns / SECOND };
}

export function proseCell(text: string, ...more: Child[]): Cell {
  return { shown: h('div', { class: 'prose' }, text, ...more), value: text };
}

function noteCounts({ workloads }: RunData): Child {
  const rows = workloads.items.flatMap(([name, { notes = {} }]) =>
    Object.entries(notes).map(([type, times]) => [name, type, countCell(times)]),
  );
  return rows.length > 0 && table('Counts of notes', ['Workload', 'Note', 'Times'], rows, 2);
}

/** Faults, torn sectors and programs' notes, in one order of time. A run that has none has no such section. */
export function eventsSection(data: RunData): HTMLElement | false {
  const { faults, tornSectors, notes } = data;
  const faultEdges = faults.items.flatMap(({ target: actor, words, fromNs, untilNs }) => [
    { t: fromNs, actor, words: `fault begins: ${words}` },
    ...(untilNs === null ? [] : [{ t: untilNs, actor, words: `fault ends: ${words}` }]),
  ]);
  const rows = [...faultEdges, ...tornSectors.items, ...notes.items]
    .sort((a, b) => a.t - b.t)
    .map(({ t, actor, words }) => [secondsCell(t), actor, proseCell(words)]);
  return (
    rows.length > 0 &&
    section(
      'events',
      notes.of === 0 ? 'Faults' : faults.of === 0 ? 'Notes' : 'Faults and notes',
      truncation(faults, 'first', 'fault', '--trace'),
      truncation(tornSectors, 'first', 'torn sector', '--trace'),
      truncation(notes, 'first', 'note', '--trace'),
      table('Events', ['Time, s', 'Where', 'Event'], rows, 3),
      noteCounts(data),
    )
  );
}
