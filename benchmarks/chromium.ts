import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import type { Browser } from "playwright-core";

/** Without these, Chromium calls home at every start. */
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
  "--no-first-run",
];

/** The Chromium on the PATH, without a window, or undefined if there is none. */
export async function launchChromium(): Promise<Browser | undefined> {
  const executablePath = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  // Playwright finds its own files by path, so it must stay out of the bundle.
  const { chromium }: typeof import("playwright-core") = createRequire(import.meta.url)("playwright-core");
  return executablePath ? chromium.launch({ executablePath, args: QUIET }) : undefined;
}
