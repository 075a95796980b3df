export const PLACEMENTS = ['islands', 'spread', 'actor'] as const;

/** Where a run or a sweep is carried out. With none of these: in this process. */
export interface PlacementOptions {
  /** Local processes, over NATS. */
  readonly workers?: number;
  /** Workers started with `spindle worker`. */
  readonly remote?: number;
  readonly placement?: (typeof PLACEMENTS)[number];
  /** The user's own server; without it the run starts a private one. */
  readonly nats?: string;
  readonly natsCreds?: string;
}

export function isDistributed({ workers, remote, placement, nats, natsCreds }: PlacementOptions): boolean {
  return (
    [workers, remote, nats, natsCreds].some((option) => option !== undefined) || (placement ?? 'islands') !== 'islands'
  );
}
