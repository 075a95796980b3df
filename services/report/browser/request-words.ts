import { formatDuration } from '../../../shared/sim/time.js';
import { counted, percent } from '../../../shared/text/numbers.js';
import { h } from '../../page/browser/dom.js';
import { accessInWords } from '../../trace/plain-words.js';
import type { RequestDetail } from '../data.js';
import { seriesColour } from './keys.js';
import { PART_NAMES } from './latency.js';

export const PARTS = Object.values(PART_NAMES);

export function ownerOf({ workload, host }: RequestDetail): string {
  return `${workload ?? 'a program'} on ${host}`;
}

export function taskOf({ access, ending }: RequestDetail): string {
  if (!access) return 'reserve a drive';
  return `${accessInWords(access)}${ending ? `, port ${ending.port.toUpperCase()}` : ''}`;
}

export function outcomeOf({ outcome, ending }: RequestDetail): string {
  if (outcome === 'reservation') return 'a reservation';
  return outcome === 'ok' ? 'ended well' : ending ? `failed: ${ending.failure}` : 'unfinished';
}

/** Where most of its time went. */
export function causeOf({ ending, latencyNs, messages, refusals }: RequestDetail): string {
  if (!ending)
    return refusals > 0 ? `turned away ${counted(refusals, 'time')}` : messages === 0 ? 'queue' : 'under way';
  const mostNs = Math.max(...ending.breakdownNs);
  return latencyNs === 0 ? '' : `${PARTS[ending.breakdownNs.indexOf(mostNs)]}, ${percent(mostNs / latencyNs)}`;
}

/** Each part of its latency, as `seek 12 ms`. */
export function breakdownOf({ ending }: RequestDetail): string[] {
  return (ending?.breakdownNs ?? []).map((ns, part) => `${PARTS[part]} ${formatDuration(ns)}`);
}

export function breakdownBar(detail: RequestDetail): HTMLElement {
  const pieces = breakdownOf(detail).map((title, part) =>
    h('span', { style: `flex: ${detail.ending?.breakdownNs[part]}; background: ${seriesColour(part)}`, title }),
  );
  return h('span', { class: 'bar', 'aria-hidden': 'true' }, ...pieces);
}
