import type { Observation } from '../../shared/sim/observations.js';

/** A map by actor, with a cache by rank for those who look into it at every sector. Its values are never replaced. */
export class ByActor<T> extends Map<string, T> {
  private readonly cachedActors = new Array<string>(64).fill('');
  private readonly cachedValues = new Array<T | undefined>(64).fill(undefined);

  of({ actor, rank }: Observation): T | undefined {
    const slot = rank & 63;
    if (this.cachedActors[slot] === actor) return this.cachedValues[slot];
    const value = this.get(actor);
    if (value !== undefined) {
      this.cachedActors[slot] = actor;
      this.cachedValues[slot] = value;
    }
    return value;
  }
}
