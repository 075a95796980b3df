import { MS } from '../../../shared/sim/time.js';

/** The numbers next to `ns` that have fewer figures, roundest first. */
export function rounder(ns: number): number[] {
  const near: number[] = [];
  for (let unit = 10 ** (String(ns).length - 1); ns % unit !== 0; unit /= 10)
    near.push(ns - (ns % unit), ns - (ns % unit) + unit);
  return [...new Set(near)];
}

/** 1 ms, 2 ms, 5 ms, 10 ms and so on, below `ns`. */
export function shorter(ns: number): number[] {
  const steps: number[] = [];
  for (let unit = MS; unit < ns; unit *= 10) steps.push(unit, 2 * unit, 5 * unit);
  return steps.filter((step) => step < ns);
}

export function roundedUp(ns: number, figures: number): number {
  const unit = unitOf(ns, figures);
  return Math.ceil(ns / unit) * unit;
}

/** Numbers of so many figures on either side of `ns`, nearest first; none if it has no more figures itself. */
export function around(ns: number, figures: number, steps: number): number[] {
  const unit = unitOf(ns, figures);
  if (ns % unit === 0) return [];
  const near = Array.from({ length: 2 * steps }, (_, step) => roundedUp(ns, figures) + (step - steps) * unit);
  return near.filter((each) => each >= 0).sort((a, b) => Math.abs(a - ns) - Math.abs(b - ns));
}

function unitOf(ns: number, figures: number): number {
  return 10 ** Math.max(String(ns).length - figures, 0);
}
