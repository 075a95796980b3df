import { InputError } from '../../../shared/errors.js';

const MAX_BACKLOG = 1_000_000;

/** How many requests are outstanding in this process. It guards memory, and has no effect on the model. */
export interface Backlog {
  requests: number;
  readonly shares: Map<string, BacklogShare>;
}

export interface BacklogShare {
  readonly workload: string;
  requests: number;
}

export function emptyBacklog(): Backlog {
  return { requests: 0, shares: new Map() };
}

export function shareOf({ shares }: Backlog, workload: string): BacklogShare {
  let share = shares.get(workload);
  if (!share) shares.set(workload, (share = { workload, requests: 0 }));
  return share;
}

export function addToBacklog(backlog: Backlog, share: BacklogShare, change: number): void {
  share.requests += change;
  if ((backlog.requests += change) < MAX_BACKLOG) return;
  const { workload } = [...backlog.shares.values()].reduce((a, b) => (b.requests > a.requests ? b : a));
  throw new InputError(
    `Workload ${workload} is overloaded: a million requests are queued. Lower its rate or depth, or give it more drives.`,
  );
}
