import "uplot/dist/uPlot.min.css";
import "../../page/browser/styles/colours.css";
import "../../page/browser/styles/base.css";
import "../../page/browser/styles/controls.css";
import "../../page/browser/styles/trace.css";
import "./layout.css";
import "./side.css";
import { markup } from "../../markup.js";
import { setUpTheme } from "../../page/browser/theme.js";
import { FONT } from "../../page/browser/trace/paint.js";
import { setUpReadout } from "../../page/browser/trace/readout.js";
import type { ViewerStatus } from "../protocol.js";
import { setUpActivities } from "./activities.js";
import { supplyCurves } from "./curves.js";
import { setUpFigures } from "./figures.js";
import { setUpLive } from "./live.js";
import { setUpLog } from "./log.js";
import { getJson, sleep } from "./requests.js";
import { setUpSelection } from "./selection.js";
import { setUpAddress, setUpAxes, setUpOverlay } from "./settings.js";
import { setUpTopBar, showNotices, showState, stateOf } from "./top-bar.js";
import { type LoadedStatus, Viewer } from "./viewer.js";

const POLL_MS = { live: 60, finding: 150, reading: 600, idle: 1000 };

function createViewer(status: LoadedStatus): Viewer {
  const viewer = new Viewer(status);
  setUpReadout(viewer.plot);
  const parts = [
    setUpTopBar,
    setUpAxes,
    setUpOverlay,
    supplyCurves,
    setUpFigures,
    setUpSelection,
    setUpActivities,
    setUpLog,
    setUpLive,
    setUpAddress,
  ];
  for (const setUp of parts) setUp(viewer);
  viewer.plot.onDraw.push(() => {
    if (viewer.plot.bins) document.body.dataset.ready = "";
  });
  return viewer;
}

function pollInterval({ growing, live, activities }: ViewerStatus): number {
  if (document.hidden) return POLL_MS.idle;
  if (growing) return live ? POLL_MS.live : POLL_MS.reading;
  return activities?.busy ? POLL_MS.finding : POLL_MS.idle;
}

/** The page asks and the server never pushes, so a slow page cannot hold up a recording. */
async function start(): Promise<void> {
  document.documentElement.classList.add("live");
  document.body.classList.add("eventless");
  setUpTheme();
  // A canvas keeps the font that it was painted with.
  await document.fonts.load(FONT);
  let viewer: Viewer | undefined;
  for (;;) {
    const status = await getJson<ViewerStatus>("status").catch(() => undefined);
    if (!status) {
      viewer?.setStatus({ ...viewer.status, growing: false, live: viewer.status.live && { canStop: false } });
      showState(markup`Disconnected`);
      showNotices([viewer?.status.failure, "The program that served this page has ended."]);
      return;
    }
    if (status.trace) viewer ??= createViewer({ ...status, trace: status.trace });
    if (viewer) viewer.setStatus(status);
    else {
      showState(stateOf(status));
      showNotices([status.failure], ["Waiting for the first samples.", ...status.warnings]);
    }
    const asked = performance.now();
    // A short file is read in a moment, and must not wait for the pace of a long one.
    const limit_ms = 0.25 * asked;
    do await sleep(POLL_MS.live);
    while (performance.now() - asked < Math.min(limit_ms, pollInterval(viewer?.status ?? status)));
  }
}

void start();
