/** No table format has fewer columns, which tells a separator from a stray comma. */
const MIN_COLUMNS = 5;
const MARKS = [';', ',', '|'] as const;
const QUOTE = 0x22;
const SPACE = 0x20;
const TAB = 0x09;
const TILDE = 0x7e;

export interface Row {
  fields: string[];
  /** A space stands for any run of spaces and tabs. */
  separator: (typeof MARKS)[number] | ' ';
}

function bare(field: string): string {
  const text = field.trim();
  return text.length > 1 && text[0] === '"' && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

/** One pass by hand, since this is most of the cost of reading a trace. */
function splitAt(text: string, separator: Row['separator']): Row {
  const mark = separator.charCodeAt(0);
  const otherMark = mark === SPACE ? TAB : mark;
  const fields = [];
  let start = 0;
  let inQuotes = false;
  let isBare = true;
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : mark;
    if ((code === mark || code === otherMark) && (!inQuotes || at === text.length)) {
      if (at > start || mark !== SPACE) fields.push(isBare ? text.slice(start, at) : bare(text.slice(start, at)));
      start = at + 1;
      isBare = true;
    } else if (code <= QUOTE || code > TILDE) {
      isBare = false;
      if (code === QUOTE) inQuotes = !inQuotes;
    }
  }
  return { fields, separator };
}

/** Cuts a line at semicolons, commas, bars or blanks, and takes off quotes, padding and empty last fields. */
export function splitRow(text: string): Row {
  let row: Row | undefined;
  for (const mark of MARKS) {
    if (!text.includes(mark)) continue;
    const cut = splitAt(text, mark);
    if (cut.fields.length > (row?.fields.length ?? 1)) row = cut;
    if (cut.fields.length >= MIN_COLUMNS) break;
  }
  if (!row || row.fields.length < MIN_COLUMNS) {
    const cut = splitAt(text, ' ');
    if (!row || cut.fields.length >= MIN_COLUMNS) row = cut;
  }
  while (row.fields.at(-1) === '') row.fields.pop();
  return row;
}
