import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { range } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import { extent, median } from "../src/core/statistics.js";
import { formatQuantity } from "../src/core/units.js";
import { bleSensor } from "../src/measurement/simulator/ble-sensor.js";
import { formatTrace, writeExport } from "../src/measurement/trace/export/export.js";
import { openTrace } from "../src/measurement/trace/open.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import type { Figure, Suite } from "./figure.js";
import { startViewer, withPage } from "./viewer.js";

const HOUR_S = 3600;
const RATE_HZ = 100_000;
const REPEAT_S = 10;
const PATIENCE_MS = 120_000;
const ZOOMS = 40;
const PPK2_S = 400;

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
  // Else the system would still be writing it during the measurement.
  const written = await open(file, "r+");
  await written.sync().finally(() => written.close());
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
    await sleep(25);
  }
  const whole = `${since()}, and ${formatQuantity(usage().cpu_ms / 1000, "s")} of the server's CPU`;
  const random = seededRandom(1);
  const work = "view of a simulated hour at 100 kS/s";
  const figures: Figure[] = [
    { work: `${work}: first picture`, measured: first, target: "under 3 s" },
    { work: `${work}: all of it drawn`, measured: whole, target: "under 3 s" },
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
  const measured = `${formatQuantity(usage().peakBytes, "B")}, and ${formatQuantity(heap, "B")} of the page's heap`;
  await end();
  return [...figures, { work: `${work}: memory`, measured, target: "under 400 MB" }];
}

/** It cannot be read at any position, and is short enough for its activities to be found unasked. */
async function ofPpk2(page: Page, hour: string, file: string): Promise<Figure> {
  await writeExport(file, formatTrace(await openTrace(hour), "ppk2", { from_s: 0, to_s: PPK2_S }));
  const { url, usage, end } = await startViewer([file]);
  await page.goto(url);
  await page.waitForSelector("#activity-list li", { timeout: PATIENCE_MS });
  // The server reports twice a second.
  await sleep(600);
  await end();
  const work = `view of ${PPK2_S} s of it as .ppk2, with its activities: memory`;
  return { work, measured: formatQuantity(usage().peakBytes, "B"), target: "under 400 MB" };
}

export const run: Suite = (folder) =>
  withPage(async (page) => {
    const hour = join(folder, "hour.wtrace");
    await writeHour(hour);
    return [...(await ofHour(page, hour)), await ofPpk2(page, hour, join(folder, "part.ppk2"))];
  });
