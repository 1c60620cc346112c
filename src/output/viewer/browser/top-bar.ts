// The recording's name and state, the output's switch, and what went wrong. It works before the first sample, too.
import { messageOf } from "../../../core/errors.js";
import { formatCount, formatDuration } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { find, refill } from "../../page/browser/dom.js";
import { showQuantity } from "../../quantity.js";
import type { TraceStatus, ViewerStatus } from "../protocol.js";
import { post, secret } from "./requests.js";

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

function stateOf({ trace, growing, live, progress, failure }: ViewerStatus): Markup {
  if (progress) {
    const share = progress.done / progress.total;
    return markup`${progress.task} <progress value="${share.toFixed(3)}"></progress> ${Math.floor(100 * share)} %${progress.detail && `, ${progress.detail}`}`;
  }
  if (!growing) return markup`${live && (failure ? "Failed" : "Ended")}`;
  if (!trace) return markup`Waiting for ${live?.startsOnTrigger ? "the trigger" : "the first samples"}`;
  return live ? markup`<span class="recording"></span>${live.file ? "Recording" : "Running"}` : markup`Reading…`;
}

function noticesOf(problems: ReadonlyArray<string | undefined>, warnings: readonly string[]): Markup {
  const [first = "", ...others] = warnings;
  const [cause, ...nextStep] = first.split("\n");
  const more = others.length > 0 && ` (and ${formatCount(others.length, "more warning")})`;
  return markup`${problems.map((text) => text && markup`<p class="problem">${text}</p>`)}${
    first &&
    markup`<details class="caution"><summary>${cause}${more}</summary><p>${nextStep.join("\n").trim()}</p>${others.map((text) => markup`<p>${text}</p>`)}</details>`
  }`;
}

export class TopBar {
  private status?: ViewerStatus;
  private isConnected = true;
  /** Why the user's last request failed. */
  private error?: string;

  constructor() {
    const commands = {
      "#output": () => post("output", { on: !this.status?.live?.output }),
      "#stop": () => post("stop"),
    };
    for (const [id, send] of Object.entries(commands)) {
      find(id).addEventListener("click", () => this.attempt(async () => this.show(await send())));
      if (!secret)
        Object.assign(find(id), { disabled: true, title: "This needs the whole address that the command printed" });
    }
    find("#help").addEventListener("click", () => find<HTMLDialogElement>("dialog").showModal());
    // A control that kept the focus after a click would take the space bar, and switch the board's power in place of a pause.
    addEventListener("click", ({ target }) =>
      (target as Element).closest<HTMLElement>(":is(button, input[type=radio]):focus:not(:focus-visible)")?.blur(),
    );
  }

  /** Without a status, the server has not answered. */
  show(status: ViewerStatus | undefined): void {
    this.isConnected = status !== undefined;
    this.status = status ?? this.status;
    this.render();
  }

  readonly showError = (message: string | undefined): void => {
    this.error = message;
    this.render();
  };

  /** Runs what the user asked for, and shows why if it fails. */
  attempt(work: () => unknown): void {
    (async (): Promise<unknown> => work())().then(
      () => this.showError(undefined),
      (error: unknown) => this.showError(messageOf(error)),
    );
  }

  private render(): void {
    const { status, isConnected } = this;
    const { trace, failure, warnings = [] } = status ?? {};
    const live = isConnected ? status?.live : undefined;
    const name = trace?.name ?? status?.live?.file;
    if (name && document.title !== `${name} · Wattomata`) document.title = `${name} · Wattomata`;
    refill(find("h1"), markup`${name}`);
    refill(find("#facts"), markup`${trace && factsOf(trace)}`);
    refill(find("#state"), isConnected && status ? stateOf(status) : markup`Disconnected`);
    const problem = isConnected ? this.error : "The program that served this page has ended, or cannot be reached.";
    refill(find("#notices"), noticesOf([failure, problem], warnings));
    const output = find("#output");
    output.hidden = live?.output === undefined;
    output.setAttribute("aria-checked", String(live?.output));
    refill(output, markup`Output ${live?.output ? "on" : "off"}`);
    find("#stop").hidden = !live?.canStop;
    find("#simulated").hidden = !trace?.simulated;
    document.body.classList.toggle("disconnected", !isConnected);
    document.body.classList.toggle("empty", !trace);
  }
}
