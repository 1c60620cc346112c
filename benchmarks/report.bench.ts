import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { writeWhole } from "../src/core/output.js";
import { formatQuantity } from "../src/core/units.js";
import { renderReport } from "../src/output/report/render.js";
import { launchChromium } from "./chromium.js";
import type { Figure, Suite } from "./figure.js";
import { madeUpRun } from "./report-run.js";

const HOUR_S = 3600;
const ROUNDS = 3;

/** From the start of loading until the trace and the open model are on the screen; the quickest of a few rounds. */
async function openingTime(file: string): Promise<string> {
  const browser = await launchChromium();
  if (!browser) return "not measured: chromium is not installed";
  const times_ms: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector("body[data-ready]");
    times_ms.push(
      await page.evaluate(
        "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))",
      ),
    );
    await page.close();
  }
  await browser.close();
  return formatQuantity(Math.min(...times_ms) / 1000, "s");
}

export const run: Suite = async (folder) => {
  const figures: Figure[] = [];
  for (const calls of [5_000, 100_000]) {
    const { model, recording } = await madeUpRun(calls, HOUR_S);
    const html = await renderReport(model, { recordings: [recording] });
    const file = join(folder, `${calls}.html`);
    await writeWhole(file, html);
    const work = `report of a simulated hour at 100 kS/s with ${calls.toLocaleString("en-US")} calls`;
    figures.push(
      { work: `${work}: size`, measured: formatQuantity(Buffer.byteLength(html), "B"), target: "under 15 MB" },
      { work: `${work}: opening in Chromium`, measured: await openingTime(file), target: "under 2 s" },
    );
  }
  return figures;
};
