import type { Branch, Result, Test } from "./types.js";

/** How a language spells the statements of a routine. */
export interface Syntax {
  test(test: Test): string;
  /** The statement that returns it. */
  result(result: Result): string;
  conditional(tests: string[], body: string[]): string[];
}

export function indented(lines: readonly string[], indent = "  "): string[] {
  return lines.map((line) => (line === "" ? line : indent + line));
}

export function bracedConditional(tests: string[], body: string[]): string[] {
  const head = `if (${tests.join(" && ")})`;
  return body.length === 1 ? [`${head} ${body[0]}`] : [`${head} {`, ...indented(body), "}"];
}

export function bodyOf({ cases, result }: Branch, syntax: Syntax): string[] {
  return [
    ...cases.flatMap(({ tests, branch }) => syntax.conditional(tests.map(syntax.test), bodyOf(branch, syntax))),
    syntax.result(result),
  ];
}
