import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { duplexLink } from "../drivers/transports/duplex.js";
import { formatCount, formatPercent, formatQuantity } from "../src/core/units.js";
import { bleSensor } from "../src/measurement/simulator/ble-sensor.js";
import { simulatedPpk2 } from "../src/measurement/simulator/meters/ppk2.js";
import { serveLink } from "../src/measurement/simulator/meters/serve.js";
import { openTrace } from "../src/measurement/trace/open.js";
import { summariseTrace } from "../src/measurement/trace/summary.js";
import type { ViewerStatus } from "../src/output/viewer/protocol.js";
import { BlockIndex, LIVE_LIMITS } from "../src/output/viewer/store/block-index.js";
import type { Figure, Suite } from "./figure.js";
import { startViewer, withPage } from "./viewer.js";

const RATE_HZ = 100_000;
const WARM_UP_S = 3;
const REAL_TIME_S = 12;
/** Of the long run. Its index is compacted four times. */
const CHECKPOINTS_MIN = [10, 30, 60];
/** A serial read of 10 ms. */
const SAMPLES_A_READ = 1000;

async function inRealTime(page: Page, file: string): Promise<Figure[]> {
  const { url, usage, end } = await startViewer(["--meter", "simulated", "-o", file]);
  await page.goto(url);
  await sleep(1000 * WARM_UP_S);
  const before = usage();
  const frames = await page.evaluate<number>(`new Promise((done) => {
    let frames = 0;
    new MutationObserver(() => frames++).observe(document.querySelector("#trace-plot"), { attributeFilter: ["data-to"] });
    setTimeout(() => done(frames), ${1000 * REAL_TIME_S});
  })`);
  const share = (usage().cpu_ms - before.cpu_ms) / (usage().time_ms - before.time_ms);
  await end();
  const work = "view of a simulated PPK2, live";
  return [
    { work: `${work}: frames a second`, measured: (frames / REAL_TIME_S).toFixed(0), target: "at least 30" },
    { work: `${work}: share of a core, with the simulation`, measured: formatPercent(share, 0), target: "under 25 %" },
  ];
}

async function overAnHour(page: Page, file: string): Promise<Figure[]> {
  const load = bleSensor();
  load.supply?.(3);
  const second = load.next(RATE_HZ, 1 / RATE_HZ);
  const meter = createServer((socket) => {
    const port = duplexLink("the meter", socket, async () => void socket.destroy());
    serveLink(simulatedPpk2({ next: () => second }, { samplesPerRead: RATE_HZ }), port);
  });
  await once(meter.listen(0, "127.0.0.1"), "listening");
  const port = `tcp://127.0.0.1:${(meter.address() as AddressInfo).port}`;
  const flags = ["--meter", "ppk2", "--port", port, "--voltage", "3V", "--duration", "1h", "-o", file];
  const { url, usage, end } = await startViewer(flags);
  await page.goto(url);
  const tools = await page.context().newCDPSession(page);
  const status = async (): Promise<ViewerStatus> =>
    (await fetch(new URL("status", url))).json() as Promise<ViewerStatus>;
  const [server, heap]: [string[], string[]] = [[], []];
  for (const minutes of CHECKPOINTS_MIN) {
    for (let now = await status(); now.growing && (now.trace?.extent.to_s ?? 0) < 60 * minutes; now = await status())
      await sleep(250);
    await tools.send("HeapProfiler.collectGarbage");
    server.push(formatQuantity(usage().bytes, "B"));
    heap.push(formatQuantity((await tools.send("Runtime.getHeapUsage")).usedSize, "B"));
  }
  await end();
  meter.close();
  const { samples } = await summariseTrace(await openTrace(file));
  const work = "view of a simulated PPK2 that sends an hour as fast as it can";
  const times = `after ${CHECKPOINTS_MIN.join(", ")} min`;
  return [
    { work: `${work}: the server's memory ${times}`, measured: server.join(", "), target: "level" },
    { work: `${work}: the page's heap ${times}`, measured: heap.join(", "), target: "level" },
    { work: `${work}: missing from the file`, measured: formatCount(3600 * RATE_HZ - samples, "sample"), target: "0" },
  ];
}

/** Meanwhile nobody reads the meter. */
function longestIndexing(): Figure {
  const index = new BlockIndex({ source: "", quantity: "current", channels: [] }, LIVE_LIMITS);
  const values = new Float64Array(SAMPLES_A_READ);
  let longest_ms = 0;
  for (let sample = 0; sample < 3600 * RATE_HZ; sample += SAMPLES_A_READ) {
    const started = performance.now();
    index.add({ start_s: sample / RATE_HZ, period_s: 1 / RATE_HZ, values }, false);
    longest_ms = Math.max(longest_ms, performance.now() - started);
  }
  return {
    work: "The longest that the live index takes for a read of 10 ms, in an hour with four compactions",
    measured: `${longest_ms.toFixed(1)} ms`,
  };
}

export const run: Suite = async (folder) => [
  longestIndexing(),
  ...(await withPage(async (page) => [
    ...(await inRealTime(page, join(folder, "live.wtrace"))),
    ...(await overAnHour(page, join(folder, "hour.wtrace"))),
  ])),
];
