import type { TimedLine } from "../../../measurement/profile/types.js";
import { markup } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { timeText } from "../../page/browser/trace/axes.js";
import { firstLineFrom } from "../../page/browser/trace/lanes.js";
import type { LinesReply } from "../protocol.js";
import { coalesced, getJson } from "./requests.js";
import type { Viewer } from "./viewer.js";

const MAX_LISTED = 100;
const TIME_STEP_S = 1e-3;
/** A click on a line zooms in by this. */
const ZOOM = 4;

/** Lists the log's lines that are in view, or the latest while the chart rolls. */
export function setUpLog(viewer: Viewer): void {
  const { plot } = viewer;
  const list = find("#log ol");
  let lines: TimedLine[] = [];
  /** The number of the next line to ask for. */
  let next = 0;
  let listed = "";
  const show = (): void => {
    const [first, end] = [firstLineFrom(lines, plot.view.from_s), firstLineFrom(lines, plot.view.to_s)];
    const key = `${lines[first]?.time_s} ${end - first} ${plot.rolling}`;
    if (lines.length === 0 || listed === key) return;
    listed = key;
    const shown = plot.rolling
      ? lines.slice(Math.max(first, end - MAX_LISTED), end).reverse()
      : lines.slice(first, Math.min(end, first + MAX_LISTED));
    const items = shown.map(
      ({ time_s, text }) =>
        markup`<li><button type="button" value="${time_s}" title="${text}"><time>${timeText(time_s, TIME_STEP_S)}</time><code>${text}</code></button></li>`,
    );
    const rest = end - first - shown.length;
    refill(
      list,
      markup`${items}${(rest > 0 || end === first) && markup`<li class="note">${rest > 0 ? `${rest} more in view` : "No line in view"}</li>`}`,
    );
  };
  const load = coalesced(async () => {
    if (next >= viewer.status.lines.end) return;
    while (next < viewer.status.lines.end) {
      const reply = await getJson<LinesReply>("lines", { first: next });
      next = reply.first + reply.lines.length;
      // The page keeps the lines that the server keeps.
      lines = lines.concat(reply.lines).slice(Math.min(-1, viewer.status.lines.first - next));
    }
    plot.scene.lines = lines;
    find("#log").hidden = false;
    plot.redraw();
    show();
  }, viewer.showError);
  viewer.on("status", load);
  plot.onView.push(show);
  list.addEventListener("click", ({ target }) => {
    const time_s = Number((target as Element).closest("button")?.value);
    if (Number.isNaN(time_s)) return;
    const half_s = (plot.view.to_s - plot.view.from_s) / (2 * ZOOM);
    plot.mark_s = time_s;
    viewer.navigation.show({ from_s: time_s - half_s, to_s: time_s + half_s });
  });
}
