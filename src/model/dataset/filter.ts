import { range } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { parseNumber, parseValue, type Value } from "../../core/values.js";
import { type Frame, keepRows } from "./frame.js";
import { knownName } from "./names.js";

type Test = (cell: Value | undefined) => boolean;

const CONDITION = /^(.+?)\s*(!=|<=|>=|==|=|<|>|≠|≤|≥|∈|\snot in\s|\sin\s)\s*(.*)$/s;
const ORDERS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "≤": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "≥": (a, b) => a >= b,
};

function testOf(operator: string, operand: string, text: string): Test {
  const order = ORDERS[operator];
  if (order) {
    const limit = parseNumber(operand);
    if (limit !== undefined) return (cell) => typeof cell === "number" && order(cell, limit);
    throw new UsageError(`the filter "${text}" does not compare with a number`, {
      nextStep: "Write the number as the data has it, with a decimal point and no unit.",
    });
  }
  const members = [operand, ...operand.split(",")].map((member) => (member === "" ? undefined : parseValue(member)));
  const isNegated = ["!=", "≠", "not in"].includes(operator);
  return (cell) => members.includes(cell) !== isNegated;
}

/** Keeps the rows for which a condition holds. A subject that lacks its column keeps all of its rows. */
export function filterFrames(frames: readonly Frame[], text: string): Frame[] {
  const [, given, operator = "", operand = ""] = CONDITION.exec(text.trim()) ?? [];
  if (given === undefined) {
    throw new UsageError(`the filter "${text}" is not a condition`, {
      nextStep: "Write it like 'rate>=250', 'mode!=dma' or 'mode in dma,irq'.",
    });
  }
  const known = frames.flatMap(({ parameters, attributes }) => [...parameters.keys(), ...attributes.keys()]);
  const name = knownName(given, known, "parameter or attribute");
  const holds = testOf(operator.trim(), operand, text);
  let matches = 0;
  const filtered = frames.map((frame) => {
    const column = frame.parameters.get(name) ?? frame.attributes.get(name);
    if (!column) return frame;
    const rows = range(frame.places.length).filter((row) => holds(column[row]));
    matches += rows.length;
    return keepRows(frame, rows);
  });
  if (matches > 0) return filtered.filter(({ places }) => places.length > 0);
  throw new WattomataError(`no observation passes the filter "${text}"`, {
    nextStep: "Run with --info and without the filter to see the values.",
  });
}
