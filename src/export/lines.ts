/** Fills lines of about `room` with the items, in their order. An item that is longer gets a line to itself. */
export function packLines<T>(items: readonly T[], lengthOf: (item: T) => number, room: number): T[][] {
  const lines: T[][] = [];
  let used = Number.POSITIVE_INFINITY;
  for (const item of items) {
    if (used + lengthOf(item) > room) {
      lines.push([]);
      used = 0;
    }
    lines.at(-1)?.push(item);
    used += lengthOf(item);
  }
  return lines;
}
