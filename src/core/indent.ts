/** Empty lines stay empty. */
export function indent(lines: readonly string[], margin = "  "): string[] {
  return lines.map((line) => (line === "" ? line : margin + line));
}
