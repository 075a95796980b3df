/** Prints a JSON list item by item, since the whole may be longer than a string can be. */
export function writeJsonList(items: readonly unknown[]): void {
  process.stdout.write('[');
  items.forEach((item, index) => process.stdout.write(`${index === 0 ? '' : ','}\n${JSON.stringify(item)}`));
  process.stdout.write('\n]');
}
