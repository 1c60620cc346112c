import type { Observer } from "../../../core/observer.js";
import { formatCount } from "../../../core/units.js";
import type { Configuration } from "../../../core/values.js";
import type { Region } from "../../profile/types.js";

/** A line that begins or ends a region. */
export interface RegionMark {
  name: string;
  time_s: number;
  line: number;
  arguments?: Configuration;
}

const MAX_LINES_KEPT = 1000;
const MAX_LINES_NAMED = 8;
/** A region that is open more often than this has lost its ends, and is no recursion. */
const MAX_DEPTH = 32;

/** Counts lines, and keeps the numbers of the first. */
export class LineList {
  count = 0;
  readonly lines: number[] = [];

  add(line: number): void {
    if (this.count++ < MAX_LINES_KEPT) this.lines.push(line);
  }

  /** `lines 3, 7, 9` */
  describe(): string {
    const named = this.lines.sort((a, b) => a - b).slice(0, MAX_LINES_NAMED);
    return `${this.count === 1 ? "line" : "lines"} ${named.join(", ")}${this.count > named.length ? ", …" : ""}`;
  }
}

/** Pairs each end with the latest open begin of the same key. */
export class RegionPairing<Key> {
  private readonly open = new Map<Key, RegionMark[]>();
  private readonly unmatched = { begin: new Map<string, LineList>(), end: new Map<string, LineList>() };

  /** Unless regions of this key may nest, an open one has lost its end. */
  begin(key: Key, mark: RegionMark, mayNest: boolean): void {
    const stack = this.open.get(key) ?? [];
    this.open.set(key, stack);
    if (stack.push(mark) > (mayNest ? MAX_DEPTH : 1)) this.countUnmatched("begin", stack.shift() as RegionMark);
  }

  end(key: Key, mark: RegionMark): Region | undefined {
    const begin = this.open.get(key)?.pop();
    if (!begin) {
      this.countUnmatched("end", mark);
      return undefined;
    }
    const { name: activity, time_s: start_s, arguments: first } = begin;
    const all = first && mark.arguments ? new Map([...mark.arguments, ...first]) : (first ?? mark.arguments);
    return { activity, start_s, end_s: Math.max(start_s, mark.time_s), arguments: all };
  }

  isOpen(key: Key): boolean {
    return Boolean(this.open.get(key)?.length);
  }

  /** At a restart, after lost lines and at the log's end, no open region can be closed any more. */
  abandonOpen(): void {
    for (const stack of this.open.values()) for (const mark of stack.splice(0)) this.countUnmatched("begin", mark);
  }

  warnOfUnmatched(file: string, observer: Observer): void {
    for (const side of ["begin", "end"] as const) {
      for (const [activity, list] of this.unmatched[side]) {
        const missing = side === "begin" ? "an end" : "a begin";
        observer.warn({
          code: "region-unmatched",
          message: `${activity} has ${formatCount(list.count, side)} without ${missing}, left out (${list.describe()})`,
          place: { file, line: list.lines[0] },
          nextStep: "One at the log's start or end is normal. Otherwise check the texts, and that no lines were lost.",
          activity,
          side,
          count: list.count,
          lines: list.lines,
        });
      }
    }
  }

  private countUnmatched(side: "begin" | "end", { name, line }: RegionMark): void {
    const list = this.unmatched[side].get(name) ?? new LineList();
    this.unmatched[side].set(name, list);
    list.add(line);
  }
}
