/** A scenario's or a result's path as a heading. A workload named `total` must not pass for the sum of all. */
export function shortPath(path: string): string {
  return path.replace(/^workloads\.(?!total\.)/, '');
}
