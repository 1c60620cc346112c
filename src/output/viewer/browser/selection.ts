// Selecting a span, and saving it.
import { parseQuantity } from "../../../core/units.js";
import { markup, printable } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { colour } from "../../page/browser/theme.js";
import { setUpPointer } from "../../page/browser/trace/pointer.js";
import { queryOf } from "./requests.js";
import { inputOf, showInField, TIME_DECIMALS, type Viewer } from "./viewer.js";

const CAPTION_HEIGHT = 52;

/** As `--from` and `--to` take it. */
export function secondsText(time_s: number): string {
  return `${Number(time_s.toFixed(TIME_DECIMALS))}s`;
}

/** The plot under a caption with its figures. */
function savePicture({ plot, status: { trace }, second }: Viewer): void {
  const source = plot.chart.ctx.canvas;
  const ratio = devicePixelRatio;
  const canvas = Object.assign(document.createElement("canvas"), {
    width: source.width,
    height: source.height + CAPTION_HEIGHT * ratio,
  });
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.fillStyle = colour("panel");
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(source, 0, CAPTION_HEIGHT * ratio);
  const write = (text: string, y: number, font: string): void => {
    Object.assign(pen, { font: `${font} Inter, sans-serif`, fillStyle: colour("ink") });
    pen.fillText(printable(text), 12 * ratio, y * ratio, canvas.width - 24 * ratio);
  };
  const tiles = [
    ...document.querySelectorAll<HTMLElement>("#figures [data-figure]:not([data-value=''], [data-figure=life])"),
  ];
  const title = `${trace.name}${trace.simulated ? " (simulated)" : ""}${second ? `, with ${second.name} laid over it` : ""}`;
  write(title, 22, `600 ${14 * ratio}px`);
  write(
    tiles.map((tile) => `${find("dt", tile).textContent} ${find("dd", tile).textContent}`).join("  ·  "),
    42,
    `${12 * ratio}px`,
  );
  const download = `${trace.name.replace(/\.[^.]*$/, "")}.png`;
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download }).click();
}

export function setUpSelection(viewer: Viewer): void {
  const { plot, navigation } = viewer;
  const [from, to] = [inputOf("span-form", "from"), inputOf("span-form", "to")];
  setUpPointer(navigation, {
    // Where the page scrolls, as in a narrow window, the wheel is needed for that.
    wheelZooms: () => document.documentElement.scrollHeight <= innerHeight || document.activeElement === plot.element,
    onDrag: (span) => viewer.select(span),
    onClick(event): void {
      const { start_s, duration_s } = plot.scene.spans;
      const from_s = start_s[event ?? -1];
      if (from_s === undefined) viewer.select(undefined);
      else viewer.selectEvent({ from_s, to_s: from_s + (duration_s[event ?? -1] ?? 0) });
    },
  });
  const show = (): void => {
    const { span } = viewer;
    refill(find("#span-title"), markup`${plot.selection ? "Selection" : "In view"}`);
    find("#span-actions").hidden = !plot.selection;
    showInField(from, plot.rolling ? "" : secondsText(span.from_s));
    showInField(to, plot.rolling ? "" : secondsText(span.to_s));
  };
  plot.onView.push(show);
  viewer.on("selection", show);
  for (const link of document.querySelectorAll<HTMLAnchorElement>("[data-format]")) {
    Object.assign(link, { href: "export", download: "" });
    link.hidden = link.dataset.format === "ppk2" && !viewer.status.trace.units.includes("A");
    link.addEventListener("click", () => {
      link.href = `export?${queryOf({ from: viewer.span.from_s, to: viewer.span.to_s, format: link.dataset.format })}`;
    });
  }
  const selectTyped = (): void => {
    if (!from.value || !to.value) return;
    const span = { from_s: parseQuantity(from.value, "s"), to_s: parseQuantity(to.value, "s") };
    if (span.from_s >= span.to_s) throw new Error("From must lie before To.");
    navigation.onMove();
    viewer.select(span);
  };
  for (const input of [from, to]) input.addEventListener("change", () => viewer.attempt(selectTyped));
  viewer.bind("select", "s", () => {
    navigation.onMove();
    viewer.select(viewer.span);
  });
  viewer.bind("clear", "escape", () => {
    find<HTMLDialogElement>("dialog").close();
    viewer.select(undefined);
  });
  viewer.bind("fit", "z", () => {
    const { from_s, to_s } = viewer.span;
    const margin_s = plot.selection ? 0.08 * (to_s - from_s) : 0;
    navigation.show({ from_s: from_s - margin_s, to_s: to_s + margin_s });
  });
  viewer.bind("help", "?", () => find<HTMLDialogElement>("dialog").showModal());
  viewer.bind("picture", undefined, () => savePicture(viewer));
}
