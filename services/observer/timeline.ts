import { MS } from '../../shared/sim/time.js';
import { busyBinsNs } from './busy-meter.js';
import type { DriveTally } from './drive-metrics.js';
import { addTo, mergeSum, valueOf, zeroSum, type ExactSum } from './exact-sum.js';
import { binAt, binCount, type Grid } from './grid.js';
import { bucketOf, type Buckets } from './histogram.js';
import type { EndedRequest } from './requests.js';
import type { DriveBin, TimelineBin, WorkloadBin } from './result.js';
import type { Moved } from './throughput.js';
import { latencyFigures, mbitPerSecond } from './workload-metrics.js';

/** One workload in one bin. */
interface Cell<L> {
  reads: number;
  writes: number;
  failed: number;
  bytes: number;
  movedBytes: number;
  readonly latencyNs: ExactSum;
  maxLatencyNs: number;
  readonly latencies: L;
}

type OpenCell = Cell<Map<number, number>>;

/** The cells that are not empty. It survives JSON. */
export type TimelineTally = readonly (readonly [workload: string, bin: number, cell: Cell<Buckets>])[];

function emptyCell(): OpenCell {
  return {
    reads: 0,
    writes: 0,
    failed: 0,
    bytes: 0,
    movedBytes: 0,
    latencyNs: zeroSum(),
    maxLatencyNs: 0,
    latencies: new Map(),
  };
}

function addLatencies({ latencies }: OpenCell, bucket: number, count: number): void {
  latencies.set(bucket, (latencies.get(bucket) ?? 0) + count);
}

function mergeCell(cell: OpenCell, other: Cell<Iterable<[number, number]>>): void {
  for (const count of ['reads', 'writes', 'failed', 'bytes', 'movedBytes'] as const) cell[count] += other[count];
  mergeSum(cell.latencyNs, other.latencyNs);
  cell.maxLatencyNs = Math.max(cell.maxLatencyNs, other.maxLatencyNs);
  for (const [bucket, count] of other.latencies) addLatencies(cell, bucket, count);
}

function workloadBin(cell: OpenCell, widthNs: number): WorkloadBin {
  const { reads, writes, failed, bytes } = cell;
  const requests = reads + writes;
  const meanMs = requests === 0 ? null : valueOf(cell.latencyNs) / requests / MS;
  const latencyMs = latencyFigures([...cell.latencies], meanMs, cell.maxLatencyNs);
  return { requests, reads, writes, failed, bytes, mbitPerSecond: mbitPerSecond(cell.movedBytes, widthNs), latencyMs };
}

function driveBins({ busy, ports }: DriveTally, endNs: number): (bin: number, widthNs: number) => DriveBin {
  const binsNs = [busy, ports.a.reserved, ports.b.reserved].map((meter) => busyBinsNs(meter, endNs));
  return (bin, widthNs) => {
    const [utilisation, a, b] = binsNs.map((each) => Math.min((each[bin] ?? 0) / widthNs, 1));
    return { utilisation, ports: { a: { reservedShare: a }, b: { reservedShare: b } } };
  };
}

/** Each workload's requests, binned by when they ended, and its data, by when it moved. */
export class Timeline {
  private readonly workloads = new Map<string, Map<number, OpenCell>>();

  constructor(private readonly grid: Grid) {}

  add({ t, fact }: EndedRequest): void {
    const bin = binAt(this.grid, t);
    // Past the limit the run will be refused, but an observer cannot throw.
    if (t < this.grid.startNs || bin > this.grid.maxBins) return;
    const cell = this.cell(fact.workload, bin);
    if (fact.failure !== null) return void cell.failed++;
    const latencyNs = t - fact.arrivedNs;
    if (fact.op === 'read') cell.reads++;
    else cell.writes++;
    cell.bytes += fact.bytes;
    addTo(cell.latencyNs, latencyNs);
    cell.maxLatencyNs = Math.max(cell.maxLatencyNs, latencyNs);
    addLatencies(cell, bucketOf(latencyNs), 1);
  }

  tally(moved: ReadonlyMap<string, Moved>): TimelineTally {
    for (const [workload, { binsBytes }] of moved) for (const bin of binsBytes.keys()) this.cell(workload, bin);
    return [...this.workloads].flatMap(([workload, cells]) =>
      [...cells].map(([bin, cell]) => {
        const movedBytes = moved.get(workload)?.binsBytes.get(bin) ?? 0;
        const copy = { ...cell, movedBytes, latencyNs: { ...cell.latencyNs }, latencies: [...cell.latencies] };
        return [workload, bin, copy] as const;
      }),
    );
  }

  merge(tally: TimelineTally): void {
    for (const [workload, bin, cell] of tally) mergeCell(this.cell(workload, bin), cell);
  }

  bins(workloads: readonly string[], drives: readonly (readonly [string, DriveTally])[], endNs: number): TimelineBin[] {
    const { grid } = this;
    const length = binCount(grid, endNs);
    const meters = drives.map(([name, tally]) => [name, driveBins(tally, endNs)] as const);
    return Array.from({ length }, (_, bin) => {
      const t = grid.startNs + bin * grid.widthNs;
      const widthNs = Math.min(grid.widthNs, endNs - t);
      // A request that ends with the run, on the edge of a bin, belongs to the last.
      const sources = bin === length - 1 ? [bin, length] : [bin];
      return {
        t,
        workloads: Object.fromEntries(workloads.map((name) => [name, workloadBin(this.sum(name, sources), widthNs)])),
        drives: Object.fromEntries(meters.map(([name, binOf]) => [name, binOf(bin, widthNs)])),
      };
    });
  }

  private sum(workload: string, bins: readonly number[]): OpenCell {
    const sum = emptyCell();
    for (const bin of bins) {
      const cell = this.workloads.get(workload)?.get(bin);
      if (cell) mergeCell(sum, cell);
    }
    return sum;
  }

  private cell(workload: string, bin: number): OpenCell {
    let cells = this.workloads.get(workload);
    if (!cells) this.workloads.set(workload, (cells = new Map()));
    let cell = cells.get(bin);
    if (!cell) cells.set(bin, (cell = emptyCell()));
    return cell;
  }
}
