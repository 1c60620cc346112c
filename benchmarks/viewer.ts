import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Page } from "playwright-core";
import { packagePath } from "../src/core/package-path.js";
import { launchChromium } from "./chromium.js";
import type { Figure } from "./figure.js";

/** Runs in the server, and prints a `Usage` twice a second. */
const REPORT_USAGE = `data:text/javascript,setInterval(() => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpu_ms = (userCPUTime + systemCPUTime) / 1000;
  console.error(JSON.stringify({ time_ms: performance.now(), cpu_ms, bytes: process.memoryUsage.rss(), peakBytes: maxRSS * 1024 }));
}, 500).unref()`;

export interface Usage {
  time_ms: number;
  cpu_ms: number;
  bytes: number;
  peakBytes: number;
}

export interface RunningViewer {
  url: string;
  /** The server's latest. */
  usage(): Usage;
  end(): Promise<unknown>;
}

export async function startViewer(args: string[]): Promise<RunningViewer> {
  const child = spawn(process.execPath, ["--import", REPORT_USAGE, packagePath("dist", "cli.js"), "view", ...args]);
  process.on("exit", () => child.kill());
  let latest = "{}";
  createInterface(child.stderr).on("line", (line) => {
    if (line.startsWith("{")) latest = line;
  });
  const url = String((await once(child.stdout, "data"))[0]).trim();
  return { url, usage: () => JSON.parse(latest), end: () => Promise.all([once(child, "exit"), child.kill()]) };
}

/** Gives `measure` a page of a laptop's size. */
export async function withPage(measure: (page: Page) => Promise<Figure[]>): Promise<Figure[]> {
  const browser = await launchChromium();
  if (!browser) return [{ work: "view", measured: "not measured: chromium is not installed" }];
  try {
    return await measure(await browser.newPage({ viewport: { width: 1366, height: 768 } }));
  } finally {
    await browser.close();
  }
}
