/** Gives a program's context one locale and time zone, so that it computes the same on every machine. */

type Method = (this: unknown, ...args: unknown[]) => unknown;

const LOCALE = 'en-US';
const FORMATTERS = [
  'Collator',
  'DisplayNames',
  'ListFormat',
  'NumberFormat',
  'PluralRules',
  'RelativeTimeFormat',
  'Segmenter',
];
const ZONE = /(?:z|utc?|gmt|[ecmp][sd]t)\b|:\d\d(?:\.\d+)?\s*[+-]\d/i;

/** Changes the arguments of a method or a constructor. */
function fix(owner: object, name: string, change: (args: unknown[]) => unknown[]): void {
  const fixed = new Proxy(Reflect.get(owner, name) as Method, {
    apply: (original, self, args: unknown[]) => original.apply(self, change(args)),
    construct: (original, args: unknown[], subclass) => Reflect.construct(original, change(args), subclass) as object,
  });
  Reflect.set(owner, name, fixed);
}

/** Ours comes last, since a locale that is not known would otherwise give way to the machine's. */
function withLocale(args: unknown[], at: number): unknown[] {
  return Object.assign([...args], { [at]: [args[at] ?? [], LOCALE].flat() });
}

function fixLocale({ BigInt, Date, Intl, Number, String }: typeof globalThis): void {
  const first = (args: unknown[]): unknown[] => withLocale(args, 0);
  for (const { prototype } of [BigInt, Number]) fix(prototype, 'toLocaleString', first);
  for (const name of ['toLocaleLowerCase', 'toLocaleUpperCase']) fix(String.prototype, name, first);
  fix(String.prototype, 'localeCompare', (args) => withLocale(args, 1));
  for (const name of FORMATTERS) fix(Intl, name, first);
  for (const name of ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString'])
    fix(Date.prototype, name, ([locales, options]) => first([locales, { timeZone: 'UTC', ...(options as object) }]));
}

function parseAsUtc(text: string): number {
  return Date.parse(ZONE.test(text) ? text : text + (/T\d/.test(text) ? 'Z' : ' UTC'));
}

/** The time that `new Date(...args)` would have in UTC. */
export function utcDateArgument(args: unknown[]): unknown {
  if (args.length > 1) return Date.UTC(...(args as [number, number]));
  return typeof args[0] === 'string' ? parseAsUtc(args[0]) : args[0];
}

function fixTimeZone({ Date }: typeof globalThis): void {
  const { prototype } = Date;
  for (const name of Object.getOwnPropertyNames(prototype).filter((name) => /^[gs]etUTC/.test(name)))
    Reflect.set(prototype, name.replace('UTC', ''), Reflect.get(prototype, name));
  const inWords = (form: string) =>
    function (this: Date): string {
      return this.toUTCString().replace(/^(\w+), (\d+) (\w+) (\S+) (\S+) GMT$/, form);
    };
  const [date, time] = ['$1 $3 $2 $4', '$5 GMT+0000 (Coordinated Universal Time)'];
  const words = { toDateString: inWords(date), toTimeString: inWords(time), toString: inWords(`${date} ${time}`) };
  Object.assign(prototype, words, { getTimezoneOffset: () => 0, getYear: undefined, setYear: undefined });
  Date.parse = (text) => parseAsUtc(String(text));
}

export function fixLocaleAndTimeZone(inner: typeof globalThis): void {
  fixLocale(inner);
  fixTimeZone(inner);
}
