import "uplot/dist/uPlot.min.css";
import "./styles/colours.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/overview.css";
import "./styles/models.css";
import "./styles/formula.css";
import "./styles/plots.css";
import "./styles/print.css";
import { messageOf } from "../../core/errors.js";
import { markup } from "../markup.js";
import { restoreTimeline } from "../trace/timeline.js";
import { setUpCards } from "./cards.js";
import { find, readData } from "./dom.js";
import { setUpTheme } from "./theme.js";
import { setUpTrace } from "./trace/section.js";

async function start(): Promise<void> {
  document.documentElement.classList.add("live");
  setUpTheme();
  const models = readData("models").then(setUpCards);
  if (document.querySelector("#trace")) setUpTrace(restoreTimeline(await readData("timeline")));
  await models;
  document.body.dataset.ready = "";
}

start().catch((error: unknown) => {
  const notice = markup`<p role="alert">The plots could not be drawn (${messageOf(error)}). The file may be cut short, or the browser too old.</p>`;
  find("header").insertAdjacentHTML("beforeend", notice.source);
  throw error;
});
