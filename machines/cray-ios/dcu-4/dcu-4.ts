import type { DcuKind } from '../iop/dcu-kind.js';

/** Not modelled yet, so a scenario that names it is refused. */
export const dcu4: DcuKind | undefined = undefined;
