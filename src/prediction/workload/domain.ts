import { range, unique } from "../../core/arrays.js";
import { atPlace, UsageError, WattomataError } from "../../core/errors.js";
import type { Value } from "../../core/values.js";
import { sharedTimePower } from "./dimension.js";
import { type Context, parseExpression } from "./expression.js";
import { Cursor, type Token, tokenize } from "./tokens.js";
import type { Domain } from "./types.js";
import { asNumber, fixedValue } from "./values.js";

const MAX_VALUES = 100_000;
const NOTHING: Context = { variables: new Map(), histograms: new Map(), depth: 0 };
const HOW = "Write it like [250, 1000], 1..32, 0..100 step 10 or 1 s .. 1 min.";

export interface Constant {
  value: Value;
  timePower: number;
}

function constantOf(cursor: Cursor, tokens: Token[]): Constant {
  const expression = parseExpression(cursor, tokens, NOTHING);
  return { value: fixedValue(expression, new Map()), timePower: expression.timePower };
}

function interval(cursor: Cursor, first: Constant, last: Constant, stride?: Constant): Domain {
  const timePower = sharedTimePower([first, last, stride ?? first].map((end) => end.timePower));
  const [from, to] = [asNumber(first.value), asNumber(last.value)];
  const whole = timePower === 0 && Number.isInteger(from) && Number.isInteger(to);
  if (from > to) cursor.fail("the range ends before it starts", HOW);
  if (!stride && !whole) return { from, to, timePower };
  const step = asNumber(stride?.value ?? 1);
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(step > 0 && count <= MAX_VALUES))
    cursor.fail(`the range must have 1 to ${MAX_VALUES} values`, "Give it a larger step.");
  return { values: range(count).map((index) => Number((from + index * step).toPrecision(14))), timePower };
}

/** A list in brackets or a range, up to the end of the statement. */
export function parseDomain(cursor: Cursor): Domain {
  return atPlace(cursor.peek().place, () => {
    if (cursor.take("[")) {
      const items = cursor.list("]").map((item) => constantOf(cursor, item));
      if (items.length === 0) cursor.fail("the list is empty", HOW);
      const timePower = sharedTimePower(items.map((item) => item.timePower));
      return { values: unique(items.map(({ value }) => value)), timePower };
    }
    const first = constantOf(cursor, cursor.until("..", ";", "\n"));
    cursor.expect("..", HOW);
    const last = constantOf(cursor, cursor.until("step", ";", "\n"));
    return interval(cursor, first, last, cursor.take("step") ? constantOf(cursor, cursor.until(";", "\n")) : undefined);
  });
}

/** Reads all of an option's text, in which a fault is a wrong call. */
function parseOption<T>(text: string, parse: (cursor: Cursor) => T): T {
  try {
    const cursor = new Cursor(tokenize(text, "option"));
    const result = parse(cursor);
    if (cursor.peek().kind !== "end") cursor.unexpected("the end", "Check the brackets.");
    return result;
  } catch (error) {
    if (!(error instanceof WattomataError)) throw error;
    throw new UsageError(`"${text}": ${error.reason}`, { nextStep: error.nextStep });
  }
}

/** `250`, `10 s` or `MODE_A`. */
export function readConstant(text: string): Constant {
  return parseOption(text, (cursor) => constantOf(cursor, cursor.until()));
}

/** `250,1000`, with or without brackets, or a range. */
export function readDomain(text: string): Domain {
  return parseOption(text.includes("..") || text.trim().startsWith("[") ? text : `[${text}]`, parseDomain);
}
