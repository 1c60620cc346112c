import type { TimeSpan } from "../../../../measurement/trace/types.js";
import type { Bins } from "../../../timeline/bins.js";
import { find } from "../dom.js";
import { colour } from "../theme.js";
import { pixelColumns } from "./columns.js";
import { curveShades } from "./lanes.js";
import { paintCurve } from "./paint.js";
import type { TracePlot } from "./plot.js";
import { visibleSpans } from "./tracks.js";
import { fittingRange, positionOf } from "./value-axis.js";

/** The whole trace in a strip, with the view as a window that can be dragged. */
export class OverviewStrip {
  private readonly element = find("#trace-overview");
  private shown?: { bins: Bins; whole: TimeSpan };
  private painted: unknown[] = [];

  constructor(
    private readonly plot: TracePlot,
    onMove: () => void = () => {},
  ) {
    plot.onDraw.push(() => this.draw());
    this.element.addEventListener("pointerdown", (event) => {
      onMove();
      this.drag(event);
    });
  }

  setBins(bins: Bins, whole: TimeSpan): void {
    this.shown = { bins, whole };
    this.plot.redraw();
  }

  private drag(down: PointerEvent): void {
    const { element, plot } = this;
    const { view } = plot;
    const whole = this.shown?.whole ?? plot.scene.extent;
    const { left, width } = element.getBoundingClientRect();
    const timeAt = ({ clientX }: PointerEvent): number =>
      whole.from_s + ((clientX - left) / width) * (whole.to_s - whole.from_s);
    const start_s = timeAt(down);
    const held_s = start_s >= view.from_s && start_s <= view.to_s ? start_s : (view.from_s + view.to_s) / 2;
    // While all is in view there is nothing to move, and a drag chooses a part.
    const choosesPart = view.to_s - view.from_s >= 0.999 * (whole.to_s - whole.from_s);
    const move = (event: PointerEvent): void => {
      const now_s = timeAt(event);
      if (!choosesPart) plot.show({ from_s: view.from_s + now_s - held_s, to_s: view.to_s + now_s - held_s });
      else if (Math.abs(event.clientX - down.clientX) > 2)
        plot.show({ from_s: Math.min(start_s, now_s), to_s: Math.max(start_s, now_s) });
    };
    element.setPointerCapture(down.pointerId);
    element.onpointermove = move;
    element.onlostpointercapture = (): void => {
      element.onpointermove = null;
    };
    move(down);
  }

  private draw(): void {
    const { element, plot, shown } = this;
    if (!shown) return;
    const { whole, bins } = shown;
    const share = (time_s: number): number =>
      Math.max(0, Math.min(1, (time_s - whole.from_s) / (whole.to_s - whole.from_s)));
    const [from, to] = [share(plot.view.from_s), share(plot.view.to_s)];
    const window = find("div", element);
    Object.assign(window.style, { left: `min(${100 * from}%, 100% - 4px)`, width: `${100 * (to - from)}%` });
    window.classList.toggle("all", to - from > 0.999);

    const inputs = [shown, plot.width, plot.tracks, plot.scale.logarithmic, plot.scale.floor, colour("measured")];
    if (inputs.every((input, index) => input === this.painted[index])) return;
    this.painted = inputs;
    const [width, height, ratio] = [plot.width, Math.round(element.clientHeight * devicePixelRatio), devicePixelRatio];
    const pen = Object.assign(find<HTMLCanvasElement>("canvas", element), { width, height }).getContext(
      "2d",
    ) as CanvasRenderingContext2D;
    const columns = pixelColumns(bins, whole, width);
    const [low, high] = fittingRange([columns], plot.scale);
    const shades = curveShades(
      plot.tracks.map((track) => ({ ...track, visible: visibleSpans(plot.scene, track, whole, width) })),
      width,
    );
    paintCurve({ pen, ratio, left: 0, top: 2, width, height: height - 4 }, columns, {
      shareOf: (value) => (positionOf(value, plot.scale) - low) / (high - low),
      shadeAt: (x) => shades[x] as string,
      band: 0.3,
      lineWidth: 1,
    });
  }
}
