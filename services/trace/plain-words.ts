import { counted } from '../../shared/text/numbers.js';

/** Wording that needs no family, and so can be bundled into a page. */

export interface Access {
  readonly op: string;
  readonly sector: number;
  readonly sectors: number;
  readonly drive: string;
}

export function accessInWords({ op, sectors, sector, drive }: Access): string {
  return `${op} ${counted(sectors, 'sector')} at ${sector} of ${drive}`;
}

/** As `cable-cut, port b`. */
export function faultInWords({ fault, options }: { readonly fault: string; readonly options: object }): string {
  const keys = Object.entries(options).filter(([, value]) => value !== undefined);
  return [fault, ...keys.map(([key, value]) => `${key} ${String(value)}`)].join(', ');
}
