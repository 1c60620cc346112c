import { indent } from "../../core/indent.js";
import type { MeasuredSettings } from "./coverage.js";
import type { Branch, Result, Test } from "./types.js";

/** How a language spells the statements of a routine. */
export interface Syntax {
  test(test: Test): string;
  /** The statements that return it. */
  result(result: Result): string[];
  conditional(tests: string[], body: string[]): string[];
}

/** A function that the written code may call. */
export type Helper = readonly [name: string, source: string];

export function bracedConditional(tests: string[], body: string[]): string[] {
  const head = `if (${tests.join(" && ")})`;
  return body.length === 1 ? [`${head} ${body[0]}`] : [`${head} {`, ...indent(body), "}"];
}

export function bodyOf({ cases, result }: Branch, syntax: Syntax): string[] {
  return [
    ...cases.flatMap(({ tests, branch }) => syntax.conditional(tests.map(syntax.test), bodyOf(branch, syntax))),
    ...syntax.result(result),
  ];
}

/** `no` and `yes` are the statements that return the answer. */
export function coverageBody(
  { outside }: MeasuredSettings,
  syntax: Omit<Syntax, "result">,
  no: string,
  yes: string,
): string[] {
  return [...outside.flatMap((tests) => syntax.conditional(tests.map(syntax.test), [no])), yes];
}

/** The sources of the helpers that `code` needs. Each must be listed after those that it calls. */
export function helpersFor(code: string, helpers: readonly Helper[], prefix: string): string[] {
  const needed: string[] = [];
  for (const [name, source] of helpers.toReversed()) {
    if ([code, ...needed].some((text) => text.includes(`${prefix}${name}(`))) needed.unshift(source);
  }
  return needed;
}
