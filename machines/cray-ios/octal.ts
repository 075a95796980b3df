/** A parcel as HR-0077 prints it. */
export function octal(value: unknown, digits = 6): string {
  return Number(value).toString(8).padStart(digits, '0');
}
