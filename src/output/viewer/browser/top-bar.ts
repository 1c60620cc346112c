// The recording's name and state, the output's switch, and what went wrong.
import { formatCount, formatDuration } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { showQuantity } from "../../quantity.js";
import type { TraceStatus, ViewerStatus } from "../protocol.js";
import { secret } from "./requests.js";
import type { Viewer } from "./viewer.js";

function factsOf({ extent, rate_Hz, period_s, voltage_V }: TraceStatus): string {
  const rate = showQuantity(rate_Hz ?? 1 / period_s, "Hz")
    .replace("Hz", "S/s")
    .replace(/\.0+(?=\s)/, "");
  const facts = [
    formatDuration(extent.to_s - extent.from_s),
    rate_Hz ? rate : `about ${rate}`,
    voltage_V && showQuantity(voltage_V, "V"),
  ];
  return facts.filter(Boolean).join(" · ");
}

export function stateOf({ growing, live, progress, failure }: ViewerStatus): Markup {
  if (progress) {
    const share = progress.done / progress.total;
    return markup`${progress.task} <progress value="${share.toFixed(3)}"></progress> ${Math.floor(100 * share)} %${progress.detail && `, ${progress.detail}`}`;
  }
  if (growing)
    return live ? markup`<span class="recording"></span>${live.file ? "Recording" : "Running"}` : markup`Reading…`;
  return markup`${live && (failure ? "Failed" : "Ended")}`;
}

export function showNotices(problems: ReadonlyArray<string | undefined>, warnings: readonly string[] = []): void {
  const [first = "", ...others] = warnings;
  const [cause, ...nextStep] = first.split("\n");
  const more = others.length > 0 && ` (and ${formatCount(others.length, "more warning")})`;
  refill(
    find("#notices"),
    markup`${problems.map((text) => text && markup`<p class="problem">${text}</p>`)}${
      first &&
      markup`<details class="caution"><summary>${cause}${more}</summary><p>${nextStep.join("\n").trim()}</p>${others.map((text) => markup`<p>${text}</p>`)}</details>`
    }`,
  );
}

export function showState(state: Markup): void {
  refill(find("#state"), state);
}

export function setUpTopBar(viewer: Viewer): void {
  const [output, stop] = [find<HTMLButtonElement>("#output"), find<HTMLButtonElement>("#stop")];
  for (const button of secret ? [] : [output, stop])
    Object.assign(button, { disabled: true, title: "This needs the whole address that the command printed" });
  viewer.on("status", () => {
    const { status, complaint } = viewer;
    const { trace, live } = status;
    const title = `${trace.name} · Wattomata`;
    if (document.title !== title) document.title = title;
    refill(find("h1"), markup`${trace.name}`);
    refill(find("#facts"), markup`${factsOf(trace)}`);
    find("#simulated").hidden = !trace.simulated;
    showState(stateOf(status));
    showNotices([status.failure, complaint], status.warnings);
    output.hidden = live?.output === undefined;
    output.setAttribute("aria-checked", String(live?.output));
    refill(output, markup`Output ${live?.output ? "on" : "off"}`);
    stop.hidden = !live?.canStop;
  });
  // A button that kept the focus after a click would take the space bar, and switch the board's power in place of a pause.
  addEventListener("click", ({ target, detail }) => detail > 0 && (target as Element).closest("button")?.blur());
  viewer.bind("output", undefined, () => viewer.send("output", { on: !viewer.status.live?.output }));
  viewer.bind("stop", undefined, () => viewer.send("stop"));
  viewer.bind("help", "?", () => find<HTMLDialogElement>("dialog").showModal());
}
