import { fill, find, PAPER_WIDTH } from "../../page/browser/dom.js";
import type { Chart } from "../../plot/chart.js";
import { renderChart } from "../../plot/svg.js";

const WIDTH_WHEN_HIDDEN = 360;

const drawings = new WeakMap<Element, { width: number; draw: () => void }>();

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const drawing = drawings.get(target);
    // Drawing changes the height, which must not happen while sizes are being reported.
    if (drawing && target.clientWidth > 0 && target.clientWidth !== drawing.width) requestAnimationFrame(drawing.draw);
  }
});

let isPrinting = false;

/** A chart from a wide screen would shrink on paper, and its text with it. */
function drawForPaper(printing: boolean): void {
  isPrinting = printing;
  for (const plot of document.querySelectorAll(".plot")) drawings.get(plot)?.draw();
}

addEventListener("beforeprint", () => drawForPaper(true));
addEventListener("afterprint", () => drawForPaper(false));

/** Draws a chart at the element's width, now and whenever that changes, so that its text keeps its size. */
export function showChart(element: Element, chart: Chart, height: number): void {
  const draw = (): void => {
    const width = element.clientWidth || WIDTH_WHEN_HIDDEN;
    drawings.set(element, { width, draw });
    const share = isPrinting ? Math.min(1, PAPER_WIDTH / find("#overview").clientWidth) : 1;
    fill(element, renderChart(chart, { width: Math.round(width * share), height }));
  };
  draw();
  resizing.observe(element);
}
