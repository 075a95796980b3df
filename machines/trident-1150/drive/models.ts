import { DENSITY_4040, DENSITY_6060, type Density } from './track-format.js';

export interface TridentModel {
  readonly cylinders: number;
  readonly heads: number;
  readonly density: Density;
}

/** Cylinders and heads are not in the formatter's manual. Multiplied out, they give appendix D's unformatted capacities. */
export const MODELS: Readonly<Record<string, TridentModel>> = {
  't-25': { cylinders: 408, heads: 5, density: DENSITY_4040 },
  't-50': { cylinders: 815, heads: 5, density: DENSITY_4040 },
  't-80': { cylinders: 815, heads: 5, density: DENSITY_6060 },
  't-200': { cylinders: 815, heads: 19, density: DENSITY_4040 },
  't-300': { cylinders: 815, heads: 19, density: DENSITY_6060 },
};
