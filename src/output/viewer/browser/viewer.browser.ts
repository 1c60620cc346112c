import "uplot/dist/uPlot.min.css";
import "../../page/browser/styles/colours.css";
import "../../page/browser/styles/base.css";
import "../../page/browser/styles/controls.css";
import "../../page/browser/styles/trace.css";
import "./layout.css";
import "./side.css";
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
import { TopBar } from "./top-bar.js";
import { type LoadedStatus, Viewer } from "./viewer.js";

const POLL_MS = { growing: 60, finding: 150, idle: 1000, disconnected: 2000 };
/** Each picture of a file that is still being read delays the reading. */
const READING_REDRAW_MS = 700;

function createViewer(status: LoadedStatus, topBar: TopBar): Viewer {
  const viewer = new Viewer(status, topBar);
  setUpReadout(viewer.plot, "Drag to select, scroll to zoom, Shift-drag to move.");
  const parts = [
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

function pollInterval({ growing, activities }: ViewerStatus): number {
  if (document.hidden) return POLL_MS.idle;
  if (growing) return POLL_MS.growing;
  return activities?.busy ? POLL_MS.finding : POLL_MS.idle;
}

/** A tunnel may come back, or the command be started again on this port. The address holds the view. */
async function reloadOnceServed(): Promise<void> {
  do await sleep(POLL_MS.disconnected);
  while (!(await getJson("status").catch(() => undefined)));
  location.reload();
}

/** The page asks and the server never pushes, so a slow page cannot hold up a recording. */
async function start(): Promise<void> {
  document.documentElement.classList.add("live");
  document.body.classList.add("eventless");
  const topBar = new TopBar();
  setUpTheme();
  // A canvas keeps the font that it was painted with.
  await document.fonts.load(FONT);
  let viewer: Viewer | undefined;
  let updated = Number.NEGATIVE_INFINITY;
  for (;;) {
    const status = await getJson<ViewerStatus>("status").catch(() => undefined);
    if (!status) {
      viewer?.setStatus({ ...viewer.status, growing: false, live: viewer.status.live && { canStop: false } });
      topBar.show(undefined);
      return reloadOnceServed();
    }
    topBar.show(status);
    if (status.trace) viewer ??= createViewer({ ...status, trace: status.trace }, topBar);
    const asked = performance.now();
    if (viewer && (status.live || !status.growing || asked - updated > READING_REDRAW_MS)) {
      viewer.setStatus(status);
      updated = asked;
    }
    // In steps, since a request of the user's may shorten the interval.
    do await sleep(POLL_MS.growing);
    while (performance.now() - asked < pollInterval(viewer?.status ?? status));
  }
}

void start();
