import { InputError } from '../../shared/errors.js';

export interface TextFile {
  readonly path: string;
  readonly text: string;
}

/** A finite decimal number, or NaN. */
export function decimal(word = ''): number {
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(word) ? Number(word) : NaN;
}

/** The `name = value` settings of a DiskSim parameter file, whatever block they stand in. */
export class Parameters {
  private readonly settings: [name: string, value: string][];

  constructor(private readonly file: TextFile) {
    const text = file.text.replace(/#[^\r\n]*/g, '').replace(/\[\s*\]/g, '[]');
    // A comma before a digit ends no setting: a decimal comma must be refused, not cut short.
    this.settings = text
      .split(/,(?!\d)|[{}\r\n]/)
      .map((setting) => setting.split('=').map((part) => part.trim()))
      .filter((parts) => parts.length === 2)
      .map(([name, value]) => [name, value]);
  }

  text(name: string): string {
    const values = this.values(name);
    if (values.length > 1)
      throw this.refusal(name, `is set ${values.length} times; one drive with one zone is modelled`);
    return values[0];
  }

  whole(name: string, least = 0): number {
    const value = decimal(this.text(name));
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw this.refusal(name, `is "${this.text(name)}", not a whole number from ${least} up`);
  }

  /** The files give milliseconds. */
  timeNs(name: string, leastMs = 0): number {
    return this.toNs(name, this.text(name), leastMs);
  }

  /** The longest of a time that several blocks set. */
  longestNs(name: string): number {
    return Math.max(...this.values(name).map((value) => this.toNs(name, value)));
  }

  /** Refuses any setting that would ask for behaviour which the replay lacks. */
  allowOnly(allowed: Record<string, readonly (string | number)[]>): void {
    for (const [name, value] of this.settings) {
      if (!Object.hasOwn(allowed, name) || allowed[name].some((one) => one === value || one === decimal(value)))
        continue;
      throw this.refusal(name, `is "${value}"; only ${allowed[name].join(' or ')} is modelled`);
    }
  }

  refusal(name: string, reason: string): InputError {
    return new InputError(`${this.file.path}: "${name}" ${reason}.`);
  }

  private values(name: string): string[] {
    const values = this.settings.filter(([key]) => key === name).map(([, value]) => value);
    if (values.length === 0) throw this.refusal(name, 'is missing');
    return values;
  }

  private toNs(name: string, value: string, leastMs = 0): number {
    if (!(decimal(value) >= leastMs)) throw this.refusal(name, `is "${value}", not a time in milliseconds`);
    return Math.round(decimal(value) * 1e6);
  }
}
