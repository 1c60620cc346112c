import "uplot/dist/uPlot.min.css";
import "../../page/browser/styles/colours.css";
import "../../page/browser/styles/base.css";
import "../../page/browser/styles/controls.css";
import "../../page/browser/styles/trace.css";
import "./styles/overview.css";
import "./styles/models.css";
import "./styles/formula.css";
import "./styles/plots.css";
import "./styles/profile.css";
import "./styles/print.css";
import { messageOf } from "../../../core/errors.js";
import { markup } from "../../markup.js";
import { find } from "../../page/browser/dom.js";
import { setUpTheme } from "../../page/browser/theme.js";
import { FONT } from "../../page/browser/trace/paint.js";
import { restoreTimeline } from "../../timeline/timeline.js";
import { setUpCards } from "./cards.js";
import { readData } from "./data.js";
import { setUpTrace } from "./trace/section.js";

async function start(): Promise<void> {
  document.documentElement.classList.add("live");
  setUpTheme();
  // A canvas keeps the font that it was painted with, and a late font would move what a link has scrolled to.
  const font = document.fonts.load(FONT);
  const [timeline, activities = [], models = new Map()] = await Promise.all([
    readData("timeline"),
    readData("activities"),
    readData("models"),
    font,
  ]);
  if (timeline) setUpTrace(restoreTimeline(timeline), activities);
  setUpCards(models);
  document.body.dataset.ready = "";
}

start().catch((error: unknown) => {
  const notice = markup`<p role="alert">The plots could not be drawn (${messageOf(error)}). The file may be cut short, or the browser too old.</p>`;
  find("header").insertAdjacentHTML("beforeend", notice.source);
  throw error;
});
