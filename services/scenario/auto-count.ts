/** Entries whose members are attached to hosts, or cabled to controllers. */
export interface Attachment {
  /** The group that they name, or one member of it. */
  readonly name: string;
  readonly count: number;
  /** The slot that each of them asks for. */
  readonly slot?: number;
}

/**
 * The size of a `count: auto` group: the fewest members, each with room for `capacity`, that hold all that is attached.
 * Member i of each entry goes to member i mod M. Where no size will do, the largest that helps, for the caller to refuse.
 */
export function fewestMembers(group: string, capacity: number, attachments: readonly Attachment[]): number {
  const spread = attachments.filter(({ name }) => name === group);
  const pinned = new Map<number, Attachment[]>([[0, []]]);
  for (const attachment of attachments) {
    const number = attachment.name.startsWith(group) ? attachment.name.slice(group.length) : '';
    if (/^(0|[1-9]\d{0,4})$/.test(number)) pinned.set(+number, [...(pinned.get(+number) ?? []), attachment]);
  }
  // No member gets more of what is spread than member 0 does, so only it and those that are named need checking.
  const fits = (members: number): boolean =>
    [...pinned].every(([member, named]) => {
      const shares = spread.map(({ count, slot }) => ({ count: Math.ceil((count - member) / members), slot }));
      const held = [...named, ...shares].filter(({ count }) => count > 0);
      const total = held.reduce((sum, { count }) => sum + count, 0);
      return total <= capacity && held.every(({ count, slot }) => slot === undefined || count === 1);
    });
  let low = Math.max(...pinned.keys()) + 1;
  let high = spread.reduce((most, { count }) => Math.max(most, count), low);
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (fits(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
