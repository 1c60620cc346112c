// The lines that firmware-harness/wattomata_trace.h writes: "@wt TICKS KIND TEXT*CHECKSUM".
import type { Configuration } from "../../../core/values.js";

export type TraceRecord = { ticks: number } & (
  | { kind: "begin" | "end"; name: string; arguments?: Configuration }
  /** `reset` is the first line after the board's start, and `clock` the last of each drain. */
  | { kind: "reset" | "clock"; rate_Hz: number }
  | { kind: "lost"; count: number }
);

const MARK = "@wt ";
const RECORD = /^([\da-f]{8}) ([BERCL]) ([^*]+)\*([\da-f]{2})/;

/** Each byte is added to three times the sum so far, so that any one wrong byte shows, and most pairs that swapped. */
export function checksumOf(text: string): number {
  let sum = 0;
  for (const byte of Buffer.from(text)) sum = (3 * sum + byte) & 0xff;
  return sum;
}

function argumentsOf(pairs: readonly string[]): Configuration | undefined {
  if (pairs.length === 0) return undefined;
  return new Map(pairs.map((pair) => pair.split("=")).map(([name = "", value]) => [name, Number(value)]));
}

export function isRecord(line: string): boolean {
  return line.includes(MARK);
}

/** Undefined if the line is damaged. */
export function parseRecord(line: string): TraceRecord | undefined {
  const start = line.lastIndexOf(MARK);
  const [whole, hex = "", letter, text = "", checksum = ""] = RECORD.exec(line.slice(start + MARK.length)) ?? [];
  if (whole === undefined || checksumOf(whole.slice(0, -3)) !== Number.parseInt(checksum, 16)) return undefined;
  const ticks = Number.parseInt(hex, 16);
  if (letter === "B" || letter === "E") {
    const [name = "", ...pairs] = text.split(" ");
    return { ticks, kind: letter === "B" ? "begin" : "end", name, arguments: argumentsOf(pairs) };
  }
  const number = Number(text);
  if (!(number > 0 && Number.isFinite(number))) return undefined;
  if (letter === "L") return { ticks, kind: "lost", count: number };
  return { ticks, kind: letter === "R" ? "reset" : "clock", rate_Hz: number };
}
