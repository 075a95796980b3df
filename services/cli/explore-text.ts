import { formatDuration, MS } from '../../shared/sim/time.js';
import { count, counted } from '../../shared/text/numbers.js';
import { printable, shellWord } from '../../shared/text/printable.js';
import { shortened } from '../../shared/text/shorten.js';
import type { Coverage } from '../study/explore/coverage.js';
import type { Exploration, Find } from '../study/explore/exploration.js';
import { table, wrap } from './table.js';

/** How the search was asked for, from which the commands that replay its find are made. */
export interface Replay {
  readonly launcher: readonly string[];
  readonly path: string;
  readonly set: readonly string[];
  readonly out: string | undefined;
}

const STRUCK = ['added', 'ended', 'write', 'read', 'torn', 'reservation', 'recovery', 'other', 'nothing'] as const;
const EVENT_CHARS = 76;
const MESSAGE_CHARS = 600;
const CHANGES_SHOWN = 6;

function coverageText(coverage: Coverage): string[] {
  const { virtualNs, requests, failed, notes, runsWithFaults, runsWithSeveralFaults, runsWithLateStarts } = coverage;
  const rows = Object.entries(coverage.faults).map(([kind, counts]) => [
    kind,
    ...STRUCK.map((key) => count(counts[key])),
  ]);
  const uncounted = Object.entries(coverage.uncounted).map(([kind, runs]) => `${kind} in ${counted(runs, 'run')}`);
  return [
    wrap(
      `Simulated ${formatDuration(virtualNs)}: ${counted(requests, 'request')} ended well and ${count(failed)} failed` +
        `${notes > 0 ? `, with ${counted(notes, 'note')}` : ''}. Hosts started late in ` +
        `${counted(runsWithLateStarts, 'run')}. Faults were added to ${counted(runsWithFaults, 'run')}, and more than ` +
        `one to ${count(runsWithSeveralFaults)}.`,
    ),
    rows.length === 0 ? '' : `What the faults struck:\n${table(['', ...STRUCK], rows)}`,
    uncounted.length === 0 ? '' : wrap(`Seen, but not among --kinds: ${uncounted.join(', ')}.`),
  ];
}

function storyText({ story, t, kind, message }: Find): string {
  const time = (ns: number): string => `${(ns / MS).toFixed(3)} ms`;
  const [timeWidth, actorWidth] = [time(t).length, Math.max(0, ...story.map(({ actor }) => actor.length))];
  const lines = story.map(({ t: at, actor, text, omitted }) => {
    const words = shortened(printable(text), EVENT_CHARS);
    return `${omitted > 0 ? '…' : ' '} ${time(at).padStart(timeWidth)}  ${actor.padEnd(actorWidth)}  ${words}`;
  });
  return [...lines, wrap(`  ${time(t)}  VIOLATION, ${kind}: ${shortened(printable(message), MESSAGE_CHARS)}`)].join(
    '\n',
  );
}

function changesText({ set, scenario, shrinkingRuns }: Find): string {
  const others = set.filter((each) => !/^(faults|duration|warmup|expect)\b/.test(each));
  const shown = others.length > CHANGES_SHOWN ? [...others.slice(0, CHANGES_SHOWN), '…'] : others;
  const faults = scenario.faults?.length ? counted(scenario.faults.length, 'fault') : 'no fault';
  return wrap(
    `Shrunk in ${counted(shrinkingRuns, 'more run')} to ${faults}${scenario.duration ? ` in ${scenario.duration}` : ''}` +
      `${shown.length > 0 ? `, with ${shown.join(', ')}` : ''}. A fresh run confirmed it.`,
  );
}

function replayText({ set }: Find, { launcher, path, set: given, out }: Replay): string {
  const asPath = (file: string): string => (file.startsWith('-') ? `./${file}` : file);
  const command = (...words: string[]): string => `  ${[...launcher, ...words].map(shellWord).join(' ')}`;
  if (out === undefined) {
    const flags = [...given, ...set].flatMap((each) => ['--set', each]);
    const heading =
      'To replay it (view takes the same flags, --report FILE adds a page, and explore --out FILE saves it):';
    return `${heading}\n${command('run', asPath(path), ...flags)}`;
  }
  const [file, page] = [asPath(out), asPath(`${out.replace(/\.(ya?ml|json)$/i, '')}.html`)];
  return ['To replay it:', command('run', file), command('view', file), command('run', file, '--report', page)].join(
    '\n',
  );
}

/** A search for people: its find on one screen, or else what it covered. */
export function explorationText(exploration: Exploration, replay: Replay, isStopped: boolean): string {
  const { name, seed, runs, kinds, found, coverage } = exploration;
  const [find] = found;
  const heading = `${name}: ${isStopped ? 'stopped, with ' : ''}`;
  const sections = find
    ? [
        `${heading}a violation (${find.kind}) in run ${count(find.run)} of search ${seed}.\n${changesText(find)}`,
        storyText(find),
        replayText(find, replay),
      ]
    : [
        `${heading}no violation found in ${counted(runs, 'run')} of search ${seed}.`,
        ...coverageText(coverage),
        wrap(
          `It looked for ${kinds.join(', ')}. These runs are a sample: more of them, or another --seed, may find one.`,
        ),
      ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
