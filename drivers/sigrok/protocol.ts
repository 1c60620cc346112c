import { parseUnit, toBase } from "../../src/core/units.js";
import { parseNumber } from "../../src/core/values.js";

/** One line of `sigrok-cli -O analog`, such as `P1: 1.23457 mA DC`. */
export interface SigrokReading {
  channel: string;
  /** In the base unit. An overload is infinite. */
  value: number;
  /** `A`, `V` or `W`, or what was printed for anything else. */
  unit: string;
  /** Whether a flag says that this is no plain DC reading: AC, or a value that is held or relative. */
  isDerived: boolean;
}

const LINE = /^([^:]{1,64}): (\S+) (\S+)(.*)$/;

export function parseSigrokLine(line: string): SigrokReading | undefined {
  const [, channel, digits = "", symbol = "", flags = ""] = LINE.exec(line) ?? [];
  if (channel === undefined) return undefined;
  const infinite = /^-?inf$/i.test(digits) && (digits.startsWith("-") ? -1 : 1) * Number.POSITIVE_INFINITY;
  const number = infinite || (/^-?nan$/i.test(digits) ? Number.NaN : parseNumber(digits));
  if (number === undefined) return undefined;
  const unit = parseUnit(symbol);
  const isDerived = /\b(AC|HOLD|MIN|MAX|REL)\b/.test(flags);
  return { channel, value: unit ? toBase(number, unit) : number, unit: unit?.base ?? symbol, isDerived };
}
