import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { at, range } from "../src/core/arrays.js";
import { packagePath } from "../src/core/package-path.js";
import { seededRandom } from "../src/core/random.js";
import { extent, median } from "../src/core/statistics.js";
import { formatPercent, formatQuantity } from "../src/core/units.js";
import { bleSensor } from "../src/measurement/simulator/ble-sensor.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import { launchChromium } from "./chromium.js";
import type { Figure, Suite } from "./figure.js";

const HOUR_S = 3600;
const RATE_HZ = 100_000;
const REPEAT_S = 10;
const PATIENCE_MS = 120_000;
const ZOOMS = 40;
const LIVE_WARM_UP_S = 25;
const LIVE_S = 35;
const REPORT_USAGE = `data:text/javascript,setInterval(()=>{const u=process.resourceUsage();console.error("usage",performance.now(),u.userCPUTime+u.systemCPUTime,process.memoryUsage.rss(),u.maxRSS*1024)},500).unref()`;

type Usage = [time_ms: number, cpu_us: number, bytes: number, peakBytes: number];

async function startViewer(args: string[]): Promise<{ url: string; usage: Usage[]; end(): Promise<unknown> }> {
  const child = spawn(process.execPath, ["--import", REPORT_USAGE, packagePath("dist", "cli.js"), "view", ...args]);
  process.on("exit", () => child.kill());
  const usage: Usage[] = [];
  createInterface(child.stderr).on(
    "line",
    (line) => line.startsWith("usage") && usage.push(line.split(" ").slice(1).map(Number) as Usage),
  );
  const url = String((await once(child.stdout, "data"))[0]).trim();
  return { url, usage, end: () => Promise.all([once(child, "exit"), child.kill()]) };
}

async function writeHour(file: string): Promise<void> {
  const load = bleSensor();
  load.supply?.(3);
  load.next(RATE_HZ, 1 / RATE_HZ);
  const { amperes, digital } = load.next(REPEAT_S * RATE_HZ, 1 / RATE_HZ);
  const chunk = { period_s: 1 / RATE_HZ, values: amperes, digital: Uint32Array.from(digital) };
  const writer = await createRecording(file, {
    source: "hour",
    quantity: "current",
    voltage_V: 3,
    rate_Hz: RATE_HZ,
    channels: ["D0", "D1"],
    simulated: true,
  });
  for (let start_s = 0; start_s < HOUR_S; start_s += REPEAT_S) await writer.append({ ...chunk, start_s });
  await writer.close();
}

/** From a new address until its curve, its figures and its histogram are in the page. */
function timeChange(page: Page, field: "view" | "select", from_s: number, to_s: number): Promise<number> {
  return page.evaluate(`new Promise((done, fail) => {
    setTimeout(() => fail(new Error("the ${field} was not drawn")), ${PATIENCE_MS / 10});
    const started = performance.now();
    const [plot, figures] = ["#trace-plot", "#figures"].map((id) => document.querySelector(id).dataset);
    const isDone = () => Math.abs(figures.to - ${to_s}) < 1e-7 && plot.loaded === plot.from + " " + plot.to;
    new MutationObserver((_, observer) => isDone() && (observer.disconnect(), done(performance.now() - started)))
      .observe(document.body, { attributes: true, subtree: true });
    location.hash = "${field}=${from_s}~${to_s}";
  })`);
}

async function ofHour(page: Page, file: string): Promise<Figure[]> {
  const started = performance.now();
  const since = (): string => formatQuantity((performance.now() - started) / 1000, "s");
  const { url, usage, end } = await startViewer([file]);
  await page.goto(url);
  await page.waitForSelector("body[data-ready]");
  const first = since();
  const isWhole = `document.querySelector("#trace-plot").dataset.loaded?.split(" ")[1] > ${HOUR_S - 1e-3}`;
  while (!(await page.evaluate(isWhole))) {
    if (performance.now() - started > PATIENCE_MS) throw new Error("the hour was not drawn");
    await sleep(100);
  }
  const whole = `${since()}, and ${formatQuantity(at(usage, usage.length - 1)[1] / 1e6, "s")} of the server's CPU`;
  const random = seededRandom(1);
  const work = "view of a simulated hour at 100 kS/s";
  const figures: Figure[] = [
    { work: `${work}: first picture`, measured: first, target: "under 3 s" },
    { work: `${work}: all of it drawn`, measured: whole },
  ];
  for (const [field, name] of [
    ["view", "zoom"],
    ["select", "selection"],
  ] as const) {
    const times_ms: number[] = [];
    for (const step of range(ZOOMS)) {
      const length_s = 0.9 * HOUR_S * 10 ** ((-7 * step) / ZOOMS);
      const from_s = random.uniform() * (HOUR_S - length_s);
      times_ms.push(await timeChange(page, field, from_s, from_s + length_s));
    }
    const measured = `${median(times_ms).toFixed(0)} ms, at most ${extent(times_ms)[1].toFixed(0)} ms`;
    figures.push({ work: `${work}: a ${name}, of ${ZOOMS} lengths`, measured, target: "under 100 ms" });
  }
  const heap = await page.evaluate<number>("performance.memory.usedJSHeapSize");
  const measured = `${formatQuantity(at(usage, usage.length - 1)[3], "B")}, and ${formatQuantity(heap, "B")} of the page's heap`;
  await end();
  return [...figures, { work: `${work}: memory`, measured, target: "under 400 MB" }];
}

async function ofLive(page: Page, file: string): Promise<Figure[]> {
  const { url, usage, end } = await startViewer(["--meter", "simulated", "-o", file]);
  await page.goto(url);
  await sleep(1000 * LIVE_WARM_UP_S);
  const before = at(usage, usage.length - 1);
  const frames = await page.evaluate<number>(`new Promise((done) => {
    let frames = 0;
    new MutationObserver(() => frames++).observe(document.querySelector("#trace-plot"), { attributeFilter: ["data-to"] });
    setTimeout(() => done(frames), ${1000 * LIVE_S});
  })`);
  const after = at(usage, usage.length - 1);
  await end();
  const work = "view of a simulated PPK2, live";
  return [
    { work: `${work}: frames a second`, measured: (frames / LIVE_S).toFixed(0), target: "at least 30" },
    {
      work: `${work}: share of a core, with the simulation`,
      measured: formatPercent((after[1] - before[1]) / 1000 / (after[0] - before[0]), 0),
      target: "under 25 %",
    },
    {
      work: `${work}: memory after ${LIVE_WARM_UP_S} s and ${LIVE_WARM_UP_S + LIVE_S} s`,
      measured: [before, after].map(([, , bytes]) => formatQuantity(bytes, "B")).join(", "),
      target: "level",
    },
  ];
}

export const run: Suite = async (folder) => {
  const browser = await launchChromium();
  if (!browser) return [{ work: "view", measured: "not measured: chromium is not installed" }];
  try {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    await writeHour(join(folder, "hour.wtrace"));
    return [...(await ofHour(page, join(folder, "hour.wtrace"))), ...(await ofLive(page, join(folder, "live.wtrace")))];
  } finally {
    await browser.close();
  }
};
