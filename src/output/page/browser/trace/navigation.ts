// Moving through a trace by buttons and keys.
import { at } from "../../../../core/arrays.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { isEvent, labelOf, withMargins } from "../../../timeline/timeline.js";
import { fill, find } from "../dom.js";
import type { TracePlot } from "./plot.js";
import { describeSpan } from "./readout.js";

const KEYS = new Map(
  Object.entries({
    "+": "in",
    "=": "in",
    "-": "out",
    arrowleft: "earlier",
    arrowright: "later",
    n: "next",
    p: "previous",
    0: "whole",
    home: "whole",
  }),
);
const ZOOM_STEP = 2.5;
const PAN_STEP = 0.3;

export class Navigation {
  /** By the `data-action` of a button. A page may add its own, and keys for them. */
  readonly actions = new Map<string, () => void>([
    ["in", () => this.zoom(1 / ZOOM_STEP)],
    ["out", () => this.zoom(ZOOM_STEP)],
    ["earlier", () => this.pan(-PAN_STEP)],
    ["later", () => this.pan(PAN_STEP)],
    ["whole", () => this.showAll()],
    ["next", () => this.step(1)],
    ["previous", () => this.step(-1)],
  ]);
  readonly keys = new Map(KEYS);
  /** Called before the user moves the view. */
  onMove: () => void = () => {};
  /** Takes over a zoom by returning true. */
  onZoom: (factor: number) => boolean = () => false;
  onEvent: (span: TimeSpan) => void = () => {};
  private current?: { span: number; view: TimeSpan };

  /** Buttons work within `buttons`, and keys while the focus is within `keyboard`. */
  constructor(
    readonly plot: TracePlot,
    buttons: HTMLElement,
    keyboard: HTMLElement,
  ) {
    buttons.addEventListener("click", ({ target }) => {
      this.actions.get((target as Element).closest<HTMLElement>("[data-action]")?.dataset.action ?? "")?.();
    });
    keyboard.addEventListener("keydown", (event) => {
      const { target, key, ctrlKey, metaKey, altKey } = event;
      // A field takes all keys, and another control those that work it.
      const owners = key === " " || key === "Enter" ? "input, select, button, summary, a" : "[type=text], select";
      if (ctrlKey || metaKey || altKey || (target as Element).matches(owners)) return;
      const action = this.actions.get(this.keys.get(key.toLowerCase()) ?? "");
      if (!action) return;
      event.preventDefault();
      action();
    });
  }

  /** The middle of the selection if that is in view, so that zooming keeps it there, and else that of the view. */
  private get centre_s(): number {
    const { view, selection = view } = this.plot;
    const middle_s = (selection.from_s + selection.to_s) / 2;
    return middle_s >= view.from_s && middle_s <= view.to_s ? middle_s : (view.from_s + view.to_s) / 2;
  }

  show(span: TimeSpan): void {
    this.onMove();
    this.plot.show(span);
  }

  showAll(): void {
    this.plot.fixedRange = undefined;
    this.show(this.plot.scene.extent);
  }

  zoom(factor: number, fixed_s = this.centre_s): void {
    if (this.onZoom(factor)) return;
    const { from_s, to_s } = this.plot.view;
    this.show({ from_s: fixed_s + (from_s - fixed_s) * factor, to_s: fixed_s + (to_s - fixed_s) * factor });
  }

  pan(share: number): void {
    const { from_s, to_s } = this.plot.view;
    this.show({ from_s: from_s + share * (to_s - from_s), to_s: to_s + share * (to_s - from_s) });
  }

  /** Shows the next or the previous event, of any name or of one. After the last comes the first. */
  step(direction: 1 | -1, name?: string): void {
    const { scene, view } = this.plot;
    const { start_s, duration_s } = scene.spans;
    const events = [...start_s.keys()].filter((span) => {
      const label = labelOf(scene, span);
      return isEvent(label) && (name === undefined || label.name === name);
    });
    const here = this.current?.view === view ? this.current.span : undefined;
    const isAhead = (span: number): boolean => {
      if (here !== undefined) return direction * (span - here) > 0;
      return direction > 0 ? at(start_s, span) >= view.from_s : at(start_s, span) + at(duration_s, span) <= view.to_s;
    };
    if (direction < 0) events.reverse();
    const span = events.find(isAhead) ?? events[0];
    if (span !== undefined) this.showEvent(span);
  }

  showEvent(span: number): void {
    const { scene } = this.plot;
    const [from_s, duration_s] = [at(scene.spans.start_s, span), at(scene.spans.duration_s, span)];
    this.show(withMargins(from_s, duration_s, scene.period_s));
    this.current = { span, view: this.plot.view };
    fill(find("#trace-readout"), describeSpan(scene, span));
    this.onEvent({ from_s, to_s: from_s + duration_s });
  }
}
