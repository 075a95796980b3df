/** Paper has no scrolling, no pages of a table and no dialog, so some parts of the page are made anew for it. */

/** What A4 leaves between the margins in print.css. Letter is a little wider. */
export const PAPER_WIDTH = 700;

const PRINT = matchMedia('print');
const listeners: (() => void)[] = [];
let printing = PRINT.matches;

export function isPrinting(): boolean {
  return printing;
}

export function onPrintChange(listener: () => void): void {
  listeners.push(listener);
}

function setPrinting(isOn: boolean): void {
  if (isOn === printing) return;
  printing = isOn;
  for (const listener of listeners) listener();
}

addEventListener('beforeprint', () => setPrinting(true));
addEventListener('afterprint', () => setPrinting(PRINT.matches));
PRINT.addEventListener('change', () => setPrinting(PRINT.matches));
