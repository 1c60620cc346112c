import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { it } from "vitest";

export function findTool(name: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** An `it` for tests that need programs on the PATH. A missing one skips them by name, and fails them in CI. */
export function itWith(...tools: string[]) {
  const missing = tools.filter((tool) => !findTool(tool)).join(", ");
  return (title: string, body: () => unknown) => {
    if (!missing) it(title, body);
    else if (!process.env.CI) it.skip(`${title} (needs ${missing})`, body);
    else it(title, () => Promise.reject(new Error(`${missing} is not installed`)));
  };
}
