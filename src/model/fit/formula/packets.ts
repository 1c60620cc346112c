import { at, groupBy, range, unique } from "../../../core/arrays.js";

/** Packet counts are written as one split a packet. */
const MAX_PACKETS = 24;
const MAX_SIZES = 100;
const MIN_LENGTHS = 6;
/** With more lengths, and for larger packets, only powers of two are tried. */
const MAX_LENGTHS_FOR_ANY_SIZE = 256;
const MAX_ARBITRARY_SIZE = 2048;
const MAX_HEADERS = 64;

/** How many of these ascending lengths need as many packets as the one before. */
function sharedCounts(lengths: readonly number[], size: number): number {
  let shared = 0;
  for (let index = 1; index < lengths.length; index++)
    if (Math.ceil((lengths[index] as number) / size) === Math.ceil((lengths[index - 1] as number) / size)) shared++;
  return shared;
}

/** Of the sizes that count the same packets at each of these ascending lengths, the roundest stands for all. */
export function packetSizes(lengths: readonly number[]): number[] {
  if (lengths.length < MIN_LENGTHS || at(lengths, 0) < 0 || !lengths.every(Number.isInteger)) return [];
  const longest = at(lengths, lengths.length - 1);
  const powersOfTwo = range(Math.ceil(Math.log2(longest))).map((bit) => 2 ** bit);
  const others = lengths.length <= MAX_LENGTHS_FOR_ANY_SIZE ? range(Math.min(longest, MAX_ARBITRARY_SIZE)) : [];
  const sizes = unique([...powersOfTwo, ...others]).filter(
    (size) => size > 1 && longest / size <= MAX_PACKETS && longest / size > 2,
  );
  // Only lengths that share a count can tell steps from a slope.
  const visible = sizes.filter((size) => sharedCounts(lengths, size) >= 2).sort((a, b) => (b & -b) - (a & -a) || a - b);
  const countsOf = (size: number): number[] => lengths.map((length) => Math.ceil(length / size));
  const alike = groupBy(visible, (size) => countsOf(size).join());
  return [...alike.values()].slice(0, MAX_SIZES).map((group) => at(group, 0));
}

/**
 * The headers that push some of the lengths into another packet. Of those that count the same packets the middle one
 * stands for all, or else 1, which rounds down in place of up.
 */
export function headerSizes(lengths: readonly number[], size: number): number[] {
  const spills = unique(lengths.map((length) => Math.ceil(length / size) * size - length + 1)).sort((a, b) => a - b);
  // The last one would push all lengths on, as no header does.
  const headers = spills
    .slice(0, -1)
    .map((spill, index) => (spill === 1 ? 1 : Math.floor((spill + at(spills, index + 1) - 1) / 2)));
  return headers.length <= MAX_HEADERS ? headers : [];
}
