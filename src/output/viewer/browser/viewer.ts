import type { TimeSpan } from "../../../measurement/trace/types.js";
import { find } from "../../page/browser/dom.js";
import { decimalsFor } from "../../page/browser/trace/axes.js";
import { Navigation } from "../../page/browser/trace/navigation.js";
import { TracePlot } from "../../page/browser/trace/plot.js";
import { spansOfProfile } from "../../timeline/spans.js";
import type { TraceStatus, ViewerStatus } from "../protocol.js";
import { post } from "./requests.js";
import type { TopBar } from "./top-bar.js";

export type LoadedStatus = ViewerStatus & { trace: TraceStatus };

/** `status` is each reply of the server, `selection` a new selected span, and `setting` a new unit, scale or overlay. */
type Change = "status" | "selection" | "setting" | "activities";

/** Times are shown, and kept in the address, to the nanosecond. */
export const TIME_DECIMALS = 9;
/** A time within this share of a sample from a round one is taken to be that. */
const ROUNDING_SLACK = 5e-7;

/** The state that the page's parts share. */
export class Viewer {
  readonly plot: TracePlot;
  readonly navigation: Navigation;
  /** Whether the user has chosen the scale. Until then it follows the data. */
  hasChosenScale = false;
  overlay = { shown: true, shift_s: 0 };
  /** The current between events, once the activities are found. */
  baseline_A?: number;
  private readonly listeners: Record<Change, Array<() => void>> = {
    status: [],
    selection: [],
    setting: [],
    activities: [],
  };

  constructor(
    public status: LoadedStatus,
    private readonly topBar: TopBar,
  ) {
    const { extent, period_s, units } = status.trace;
    const scene = { extent, period_s, channels: [], lines: [], parts: [], ...spansOfProfile(undefined) };
    this.plot = new TracePlot(find("#trace-plot"), scene, units[0] ?? "A", { logarithmic: false, floor: 1e-9 });
    this.navigation = new Navigation(this.plot, document.body, document.body);
    this.navigation.onEvent = (span): void => this.selectEvent(span);
  }

  /** What the figures are about. The view is rounded outwards by less than a pixel, to times that can be typed. */
  get span(): TimeSpan {
    const { selection, view, pixel_s } = this.plot;
    const decimals = Math.min(TIME_DECIMALS, decimalsFor(pixel_s));
    return selection ?? { from_s: this.roundDown(view.from_s, decimals), to_s: -this.roundDown(-view.to_s, decimals) };
  }

  /** The second recording, if it is shown and has the plot's unit. */
  get second(): TraceStatus | undefined {
    const { second } = this.status;
    return this.overlay.shown && second?.units.includes(this.plot.unit) ? second : undefined;
  }

  on(change: Change, listener: () => void): void {
    this.listeners[change].push(listener);
  }

  changed(change: Change): void {
    for (const listener of this.listeners[change]) listener();
  }

  setStatus(status: ViewerStatus): void {
    const { plot } = this;
    const { trace = this.status.trace } = status;
    const showedAll = plot.view.from_s <= plot.scene.extent.from_s && plot.view.to_s >= plot.scene.extent.to_s;
    const hasGrown = trace.extent.to_s !== plot.scene.extent.to_s;
    this.status = { ...status, trace };
    Object.assign(plot.scene, {
      extent: trace.extent,
      period_s: trace.period_s,
      channels: trace.channels.filter(({ changes }) => changes),
    });
    if (hasGrown && showedAll && !status.live) plot.show(trace.extent);
    this.changed("status");
  }

  select(span: TimeSpan | undefined): void {
    this.plot.selection = span;
    this.plot.redraw();
    this.changed("selection");
  }

  /** Rounded inwards, since the least part of a neighbouring sample would count for the extremes. */
  selectEvent({ from_s, to_s }: TimeSpan): void {
    const span = { from_s: -this.roundDown(-from_s, TIME_DECIMALS), to_s: this.roundDown(to_s, TIME_DECIMALS) };
    this.navigation.onMove();
    this.select(span.from_s < span.to_s ? span : undefined);
  }

  readonly showError = (message: string): void => this.topBar.showError(message);

  attempt(work: () => unknown): void {
    this.topBar.attempt(work);
  }

  async send(path: string, fields?: Parameters<typeof post>[1]): Promise<void> {
    this.setStatus(await post(path, fields));
  }

  bind(action: string, key: string | undefined, work: () => unknown): void {
    this.navigation.actions.set(action, () => this.attempt(work));
    if (key) this.navigation.keys.set(key, action);
  }

  private roundDown(time_s: number, decimals: number): number {
    return Math.floor((time_s + ROUNDING_SLACK * this.plot.scene.period_s) * 10 ** decimals) / 10 ** decimals;
  }
}

export function inputOf(form: string, name: string): HTMLInputElement {
  return find<HTMLInputElement>(`#${form} [name=${name}]`);
}

/** Sets a field, unless the user is typing in it. */
export function showInField(input: HTMLInputElement, text: string): void {
  if (document.activeElement !== input && input.value !== text) input.value = text;
}
