import "uplot/dist/uPlot.min.css";
import "./styles/colours.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/overview.css";
import "./styles/models.css";
import "./styles/formula.css";
import "./styles/plots.css";
import "./styles/print.css";
import { messageOf } from "../../../core/errors.js";
import { markup } from "../../markup.js";
import { restoreTimeline } from "../../timeline/timeline.js";
import { setUpCards } from "./cards.js";
import { find, readData } from "./dom.js";
import { setUpTheme } from "./theme.js";
import { FONT } from "./trace/paint.js";
import { setUpTrace } from "./trace/section.js";

async function start(): Promise<void> {
  document.documentElement.classList.add("live");
  setUpTheme();
  // A canvas keeps the font that it was painted with, and a late font would move what a link has scrolled to.
  await document.fonts.load(FONT);
  if (document.querySelector("#trace")) setUpTrace(restoreTimeline(readData("timeline")));
  setUpCards(readData("models"));
  document.body.dataset.ready = "";
}

start().catch((error: unknown) => {
  const notice = markup`<p role="alert">The plots could not be drawn (${messageOf(error)}). The file may be cut short, or the browser too old.</p>`;
  find("header").insertAdjacentHTML("beforeend", notice.source);
  throw error;
});
