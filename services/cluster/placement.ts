import { availableParallelism } from 'node:os';
import { InputError } from '../../shared/errors.js';
import { LIMITS } from '../scenario/scenario.js';

export const PLACEMENTS = ['islands', 'spread', 'actor'] as const;
export type Placement = (typeof PLACEMENTS)[number];

/** Where a run or a sweep is carried out. With none of these: in this process. */
export interface PlacementOptions {
  /** Local processes, over NATS. */
  readonly workers?: number;
  /** Workers started with `spindle worker`. */
  readonly remote?: number;
  readonly placement?: Placement;
  /** The user's own server; without it the run starts a private one. */
  readonly nats?: string;
  readonly natsCreds?: string;
}

export function isDistributed({ workers, remote, placement, nats, natsCreds }: PlacementOptions): boolean {
  return (
    [workers, remote, nats, natsCreds].some((option) => option !== undefined) || (placement ?? 'islands') !== 'islands'
  );
}

export interface WorkerCounts {
  readonly local: number;
  readonly remote: number;
}

export function checkPlacement(options: PlacementOptions): void {
  const { placement = 'islands', workers = 0, remote = 0, nats, natsCreds } = options;
  if (!PLACEMENTS.includes(placement))
    throw new InputError(`--placement must be ${PLACEMENTS.join(', ')}, not ${String(placement)}`);
  for (const key of ['workers', 'remote'] as const) {
    const count = options[key] ?? 1;
    if (!Number.isInteger(count) || count < 1 || count > LIMITS.processes)
      throw new InputError(`--${key} must be a whole number from 1 to ${LIMITS.processes}, not ${String(count)}`);
  }
  if (workers + remote > LIMITS.processes)
    throw new InputError(`--workers and --remote come to more than the limit of ${LIMITS.processes} processes`);
  if (nats !== undefined) return;
  if (remote > 0) throw new InputError('--remote needs --nats URL: the server that those workers have joined');
  if (natsCreds !== undefined) throw new InputError('--nats-creds needs --nats URL: the server that they are for');
}

/** As many workers as were asked for, but at most `most`. Where none were, one for each core, within `usual`. */
export function workerCountsOf({ workers, remote }: PlacementOptions, most: number, usual = most): WorkerCounts {
  const cores = Math.min(Math.max(availableParallelism(), 2), usual, LIMITS.processes);
  const remotes = Math.min(remote ?? 0, most);
  return { local: Math.min(workers ?? (remotes > 0 ? 0 : cores), most - remotes), remote: remotes };
}
