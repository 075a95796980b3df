import { InputError } from '../../../shared/errors.js';

const MAX_BACKLOG = 1_000_000;

/** How many pieces of requests are outstanding in this process. It guards memory, and has no effect on the model. */
export interface Backlog {
  requests: number;
  readonly shares: Map<string, BacklogShare>;
}

export interface BacklogShare {
  readonly workload: string;
  requests: number;
}

export class BacklogOverflow extends InputError {}

export function emptyBacklog(): Backlog {
  return { requests: 0, shares: new Map() };
}

export function shareOf({ shares }: Backlog, workload: string): BacklogShare {
  let share = shares.get(workload);
  if (!share) shares.set(workload, (share = { workload, requests: 0 }));
  return share;
}

/** What has been read and awaits its write counts too: sixteen sector values take the room of one request. */
export function weightOfData(sectors: number): number {
  return sectors >> 4;
}

export function addToBacklog(backlog: Backlog, share: BacklogShare, change: number): void {
  share.requests += change;
  if ((backlog.requests += change) < MAX_BACKLOG) return;
  const { workload } = [...backlog.shares.values()].reduce((a, b) => (b.requests > a.requests ? b : a));
  throw new BacklogOverflow(
    `Workload ${workload} is overloaded: a million requests are queued, or as much in pieces and data. Lower its rate or depth, or give it more drives.`,
  );
}
