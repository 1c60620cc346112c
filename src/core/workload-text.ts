// Writes the workload language of docs/predict.md. Users' names and values stay text, whatever they hold.
import { PRECEDENCE } from "./formula/parse.js";
import type { Formula } from "./formula/types.js";
import type { Value } from "./values.js";

/** An expression that is already in the language. */
export interface WorkloadCode {
  code: string;
}

/** A number, a text, or an expression. */
export type WorkloadValue = Value | WorkloadCode;

/** Statements, one line each. */
export type WorkloadLines = readonly string[];

const KEYWORDS = new Set(
  "_ let set repeat times as for every chance choose if else cycle in step and or not".split(" "),
);
const IDENTIFIER = /^[\p{L}_][\p{L}\d_]*$/u;
const MAX_ONE_LINE = 80;
const TIME_UNITS: ReadonlyArray<[symbol: string, seconds: number]> = [
  ["s", 1],
  ["ms", 1e-3],
  ["us", 1e-6],
];

const isPlain = (name: string): boolean => IDENTIFIER.test(name) && !KEYWORDS.has(name);
const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** The language has no escapes, so a text cannot hold a line end, or both kinds of quotation mark. */
export function writableText(text: string): string {
  const oneLine = text.replace(/[\r\n]+/g, " ");
  return oneLine.includes("'") ? oneLine.replaceAll('"', "'") : oneLine;
}

function quoted(text: string): string {
  const writable = writableText(text);
  return writable.includes('"') ? `'${writable}'` : `"${writable}"`;
}

const nameText = (name: string): string => (isPlain(name) ? name : quoted(name));

export function valueText(value: WorkloadValue): string {
  return typeof value === "object" ? value.code : typeof value === "number" ? String(value) : quoted(value);
}

/** A name for a variable that is close to `wanted`, and is neither a keyword nor taken. */
export function variableName(wanted: string, taken: readonly string[] = []): string {
  let name = wanted.replace(/[^\p{L}\d_]|^(?=\d|$)/gu, "_");
  while (!isPlain(name) || taken.includes(name)) name += "_";
  return name;
}

/** A time such as `1.005 s` or `250 us`. */
export function time(seconds: number, digits = 6): WorkloadCode {
  const [symbol, scale] = TIME_UNITS.find(([, size]) => Math.abs(seconds) >= size) ?? ["s", 1];
  return { code: `${rounded(seconds / scale, digits)} ${symbol}` };
}

export function percent(share: number, digits = 4): WorkloadCode {
  // A rare exception to a near certainty keeps its digits too.
  const value = share > 0.5 ? rounded(100 - rounded(100 * (1 - share), digits), 14) : rounded(100 * share, digits);
  return { code: `${value}%` };
}

/** A random value, such as `draw("normal", time(1), time(0.1))`. */
export function draw(distribution: string, ...operands: WorkloadValue[]): WorkloadCode {
  return { code: `${distribution}(${operands.map(valueText).join(", ")})` };
}

/** One of the values, drawn by its weight. */
export function choice(options: ReadonlyArray<{ value: WorkloadValue; weight: number }>): WorkloadCode {
  return { code: `choice(${options.map(({ value, weight }) => `${valueText(value)}: ${weight}`).join(", ")})` };
}

/** A formula whose names come from `variableName`. Its arguments stand for `draws`. */
export function expression(formula: Formula, draws: readonly WorkloadCode[] = []): WorkloadCode {
  const spell = (part: Formula, weakest: number): string => {
    const bracketed = (text: string, precedence: number): string => (precedence < weakest ? `(${text})` : text);
    switch (part.kind) {
      case "number":
        return bracketed(String(part.value), part.value < 0 ? PRECEDENCE.sign : Number.POSITIVE_INFINITY);
      case "text":
        return quoted(part.value);
      case "name":
        return part.name;
      case "call":
        return `${part.name}(${part.operands.map((operand) => spell(operand, 0)).join(", ")})`;
      case "unary": {
        const [symbol, precedence] =
          part.operator === "not" ? ["not ", PRECEDENCE.not] : [part.operator, PRECEDENCE.sign];
        return bracketed(symbol + spell(part.operand, PRECEDENCE.sign), precedence);
      }
      case "binary": {
        const { operator, left, right } = part;
        // In a workload, `//` starts a comment and `^` is a power.
        if (operator === "//") return `floor(${spell({ ...part, operator: "/" }, 0)})`;
        if (operator === "xor") throw new TypeError("a workload has no exclusive or");
        const precedence = PRECEDENCE[operator];
        // `7 % -x` would be seven percent less x.
        const second = spell(right, operator === "%" ? PRECEDENCE["**"] : precedence + 1);
        // C ranks bit operators below comparisons, and Python above, so brackets spare the reader.
        const first = spell(
          left,
          precedence === PRECEDENCE["=="] ? PRECEDENCE["+"] : precedence + Number(operator === "**"),
        );
        const text = `${first} ${operator} ${second}`;
        return bracketed(text, precedence);
      }
      default: {
        const drawn = part.kind === "argument" ? draws[part.index] : undefined;
        if (!drawn) throw new TypeError("a workload's formula holds only numbers, variables and draws");
        return drawn.code;
      }
    }
  };
  return { code: spell(formula, 0) };
}

function block(head: string, body: WorkloadLines): WorkloadLines {
  const [only] = body;
  const isShort = body.length === 1 && only !== undefined && !/[{#]/.test(only);
  if (isShort && head.length + only.length < MAX_ONE_LINE) return [`${head} { ${only} }`];
  return [`${head} {`, ...body.map((line) => `  ${line}`), "}"];
}

function branch(head: string, body: WorkloadLines, otherwise: WorkloadLines): WorkloadLines {
  return [...block(head, body), ...(otherwise.length > 0 ? block("else", otherwise) : [])];
}

export function comment(text: string): WorkloadLines {
  return text.split(/[\r\n]+/).map((line) => `# ${line}`);
}

/** A call with its arguments in order, or by name. */
export function call(
  name: string,
  args: readonly WorkloadValue[] | ReadonlyMap<string, WorkloadValue> = [],
): WorkloadLines {
  const operands = [...args.entries()].map(([key, value]) =>
    typeof key === "number" ? valueText(value) : `${nameText(key)} = ${valueText(value)}`,
  );
  return [nameText(name) + (operands.length > 0 ? `(${operands.join(", ")})` : "")];
}

export function wait(duration: WorkloadCode): WorkloadLines {
  return [`wait(${duration.code})`];
}

/** `name` comes from `variableName`. `values` are those among which `optimize` may choose. */
export function variable(name: string, value: WorkloadValue, values: readonly WorkloadValue[] = []): WorkloadLines {
  const range = values.length > 0 ? ` in [${values.map(valueText).join(", ")}]` : "";
  return [`let ${name} = ${valueText(value)}${range}`];
}

/** `counter` names a variable that counts the passes from 0. */
export function repeat(count: number | WorkloadCode, body: WorkloadLines, counter?: string): WorkloadLines {
  return block(`repeat ${valueText(count)}${counter === undefined ? "" : ` as ${counter}`}`, body);
}

/** `for`: the body repeats for this long. */
export function lasting(duration: WorkloadCode, body: WorkloadLines): WorkloadLines {
  return block(`for ${duration.code}`, body);
}

export function every(period: WorkloadCode, body: WorkloadLines): WorkloadLines {
  return block(`every ${period.code}`, body);
}

export function cycle(name: string, body: WorkloadLines): WorkloadLines {
  return block(`cycle(${nameText(name)})`, body);
}

/** `if` */
export function when(condition: WorkloadCode, body: WorkloadLines, otherwise: WorkloadLines = []): WorkloadLines {
  return branch(`if ${condition.code}`, body, otherwise);
}

export function chance(probability: WorkloadCode, body: WorkloadLines, otherwise: WorkloadLines = []): WorkloadLines {
  return branch(`chance ${probability.code}`, body, otherwise);
}

/** The text of a workload file. */
export function text(...parts: WorkloadLines[]): string {
  return `${parts.flat().join("\n")}\n`;
}
