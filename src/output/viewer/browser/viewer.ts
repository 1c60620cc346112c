import { messageOf } from "../../../core/errors.js";
import type { TimeSpan } from "../../../measurement/trace/types.js";
import { find } from "../../page/browser/dom.js";
import { Navigation } from "../../page/browser/trace/navigation.js";
import { TracePlot } from "../../page/browser/trace/plot.js";
import { spansOfProfile } from "../../timeline/spans.js";
import type { TraceStatus, ViewerStatus } from "../protocol.js";
import { post } from "./requests.js";

export type LoadedStatus = ViewerStatus & { trace: TraceStatus };

/** `status` is each reply of the server, `selection` a new selected span, and `setting` a new unit, scale or overlay. */
type Change = "status" | "selection" | "setting";

/** The state that the page's parts share. */
export class Viewer {
  readonly plot: TracePlot;
  readonly navigation: Navigation;
  /** Whether the reader has chosen the scale. Until then it follows the data. */
  hasChosenScale = false;
  overlay = { shown: true, shift_s: 0 };
  /** Why the reader's last request failed. */
  complaint?: string;
  private readonly listeners: Record<Change, Array<() => void>> = { status: [], selection: [], setting: [] };

  constructor(public status: LoadedStatus) {
    const { extent, period_s, units } = status.trace;
    const scene = { extent, period_s, channels: [], lines: [], parts: [], ...spansOfProfile(undefined) };
    this.plot = new TracePlot(find("#trace-plot"), scene, units[0] ?? "A", { logarithmic: false, floor: 1e-9 });
    this.navigation = new Navigation(this.plot, document.body, document.body);
    this.navigation.onEvent = (span): void => this.select(span);
  }

  /** What the figures are about. */
  get span(): TimeSpan {
    return this.plot.selection ?? this.plot.view;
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

  readonly complain = (message: string | undefined): void => {
    this.complaint = message;
    this.changed("status");
  };

  /** Runs what the reader asked for, and shows why if it fails. */
  attempt(work: () => unknown): void {
    (async (): Promise<unknown> => work())().then(
      () => this.complain(undefined),
      (error: unknown) => this.complain(messageOf(error)),
    );
  }

  async send(path: string, fields?: Parameters<typeof post>[1]): Promise<void> {
    this.setStatus(await post(path, fields));
  }

  bind(action: string, key: string | undefined, work: () => unknown): void {
    this.navigation.actions.set(action, () => this.attempt(work));
    if (key) this.navigation.keys.set(key, action);
  }
}

export function inputOf(form: string, name: string): HTMLInputElement {
  return find<HTMLInputElement>(`#${form} [name=${name}]`);
}

/** Sets a field, unless the reader is typing in it. */
export function showInField(input: HTMLInputElement, text: string): void {
  if (document.activeElement !== input && input.value !== text) input.value = text;
}
