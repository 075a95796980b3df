/** A scenario's or a result's path as a heading. A workload named `total` must not pass for the sum of all. */
export function shortPath(path: string): string {
  return path.replace(/^workloads\.(?!total\.)/, '');
}

/** A varied value as one would type it. */
export function valueText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
