import type { DriveSpec } from '../../machines/common/spec.js';
import type { PortName } from '../../shared/sim/facts.js';
import { inNaturalOrder } from '../../shared/text/names.js';
import type { Scenario } from '../scenario/scenario.js';
import type { History, Lane } from './data.js';
import { focusOf } from '../observer/recorder/focus.js';
import { creditOwner } from '../observer/recorder/recorder.js';
import type { ArmRecording, DriveRecording, Recording } from '../observer/recorder/recording.js';
import { cover, EMPTY, emptySeries, widen, type Series } from '../observer/recorder/series.js';
import { actorsAround } from './neighbours.js';

function seriesOf({ groups, drives }: Recording): Series[] {
  return [
    ...groups.map(([, { bytes }]) => bytes),
    ...drives.flatMap(([, { heldNs, arms }]) => [heldNs, ...arms].flatMap((each) => Object.values(each))),
  ];
}

/** An arm starts on cylinder 0, and stays where it is left. */
function armOver(bins: number, arm: ArmRecording | undefined): Lane['arms'][number] {
  const [low, high, last]: number[][] = [[], [], []];
  for (let bin = 0, resting = 0; bin < bins; bin++) {
    const moved = arm && (arm.last.values[bin] ?? EMPTY) !== EMPTY;
    if (moved) resting = arm.last.values[bin];
    low.push(moved ? arm.low.values[bin] : resting);
    high.push(moved ? arm.high.values[bin] : resting);
    last.push(resting);
  }
  return { low, high, last };
}

/** Brings a whole run's recording onto one set of bins. It changes the recording. */
export function historyOf(scenario: Scenario, recording: Recording, groups: number, endNs: number): History {
  const focus = focusOf(scenario);
  for (const [, drive] of recording.drives) creditOwner(drive, endNs);
  const whole = emptySeries('sum', focus.binning);
  cover(whole, endNs);
  const all = [whole, ...seriesOf(recording)];
  const widthNs = Math.max(...all.map((series) => series.widthNs));
  for (const series of all) widen(series, widthNs);

  const bins = Math.ceil(endNs / widthNs);
  const sums = (series?: Series): number[] =>
    Array.from({ length: bins }, (_, bin) => Math.max(series?.values[bin] ?? 0, 0));
  const percents = (series: Series): number[] =>
    sums(series).map((ns, bin) =>
      Math.min(Math.round((1e4 * ns) / Math.min(widthNs, endNs - bin * widthNs)) / 100, 100),
    );
  const [byGroup, byDrive] = [new Map(recording.groups), new Map(recording.drives)];
  const hostsOf = new Map(scenario.controllers.map(({ name, hosts }) => [name, hosts]));
  const laneOf = (drive: DriveSpec): Lane => {
    const { name, cables, geometry } = drive;
    const { heldNs, arms } = byDrive.get(name) as DriveRecording;
    const hostsOn = (port: PortName): string[] =>
      cables.flatMap((cable) => (cable.port === port && hostsOf.get(cable.controller)) || []);
    return {
      drive: name,
      cylinders: geometry.cylinders,
      actors: actorsAround(drive, scenario),
      hosts: { a: hostsOn('a'), b: hostsOn('b') },
      heldPercent: { a: percents(heldNs.a), b: percents(heldNs.b) },
      arms: Array.from({ length: arms.length || 1 }, (_, arm) => armOver(bins, arms[arm])),
    };
  };
  return {
    widthNs,
    bins,
    bytes: Array.from({ length: groups }, (_, group) => sums(byGroup.get(group)?.bytes)),
    lanes: inNaturalOrder(scenario.drives.filter(({ name }) => focus.drives.has(name))).map(laneOf),
  };
}
