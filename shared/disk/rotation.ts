/**
 * Where the platters are, as a function of time. An angle is a fraction of a revolution from index, and `phase` is
 * the angle at time 0. `rpm` is whole, so the pattern repeats each minute and the arithmetic stays exact.
 */

const MINUTE_NS = 60e9;

export function revolutionNs(rpm: number): number {
  return MINUTE_NS / rpm;
}

export function angleAt(rpm: number, timeNs: number, phase = 0): number {
  const turns = ((timeNs % MINUTE_NS) * rpm) / MINUTE_NS + phase;
  return turns - Math.floor(turns);
}

/** The first whole nanosecond, at or after `timeNs`, when `angle` is under the heads. */
export function nextPassNs(rpm: number, timeNs: number, angle: number, phase = 0): number {
  const ahead = angle - phase;
  const minuteNs = Math.floor(timeNs / MINUTE_NS) * MINUTE_NS;
  const sinceNs = timeNs - minuteNs;
  const periodNs = MINUTE_NS / rpm;
  const turn = Math.floor(sinceNs / periodNs - ahead);
  const passNs = Math.round((turn + ahead) * periodNs);
  return minuteNs + (passNs >= sinceNs ? passNs : Math.round((turn + 1 + ahead) * periodNs));
}
