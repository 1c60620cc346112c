// The list of `profile`'s activities and states, and the settings of its detection.
import { formatCount, formatPercent } from "../../../core/units.js";
import { type Markup, markup } from "../../markup.js";
import { eventText, recurrenceText } from "../../page/activity-text.js";
import { fill, find, refill } from "../../page/browser/dom.js";
import { colourOfName } from "../../page/colours.js";
import { showQuantity } from "../../quantity.js";
import type { ActivitiesReply } from "../protocol.js";
import { coalesced, getPacked } from "./requests.js";
import { inputOf, showInField, type Viewer } from "./viewer.js";

const MAX_LISTED = 100;
const SETTINGS = ["threshold", "gap", "minDuration"] as const;

interface Entry {
  kind: "activity" | "level";
  name: string;
  /** Of the charge. */
  share: number;
  details: string;
}

function row({ kind, name, share, details }: Entry, colour: string): Markup {
  const step = (direction: number, text: string, label: string): Markup =>
    markup`<button type="button" data-step="${direction}" aria-label="${label} ${name}" title="${label}">${text}</button>`;
  return markup`<li data-name="${name}" style="--own:var(--${colour})"><span class="swatch"></span><input type="text" value="${name}" aria-label="Name of ${name}" title="Rename" spellcheck="false">
<span class="share" title="Its own share of the charge">${formatPercent(share, 1)}</span><span class="group">${kind === "activity" && [step(-1, "‹", "Previous"), step(1, "›", "Next")]}</span>
<span class="details">${details}</span><span class="bar" style="width:${Math.max(0, Math.min(100, 100 * share)).toFixed(1)}%"></span></li>`;
}

function listOf(reply: ActivitiesReply): Markup {
  const { activities, states, labels, charge_C, longRunCurrent_A, warnings, failure } = reply;
  if (failure) return markup`<p class="problem">${failure}</p>`;
  const colourOf = colourOfName(labels);
  const entries = [
    ...activities.map((activity): Entry => {
      const details = `${recurrenceText(activity)} · ${eventText(activity)}`;
      return { kind: "activity", name: activity.name, share: activity.share, details };
    }),
    ...states.map(({ name, mean_current_A, duration_s, charge_C: own_C }): Entry => {
      const details = `${showQuantity(mean_current_A, "A")} for ${showQuantity(duration_s, "s")}`;
      return { kind: "level", name, share: own_C / (charge_C || 1), details };
    }),
  ].sort((a, b) => b.share - a.share);
  const rows = entries.slice(0, MAX_LISTED).map((entry) => row(entry, colourOf(entry.kind, entry.name)));
  const notes = [
    entries.length > MAX_LISTED &&
      `${formatCount(entries.length - MAX_LISTED, "smaller one is", "smaller ones are")} not listed.`,
    longRunCurrent_A !== undefined && `The long-run mean is ${showQuantity(longRunCurrent_A, "A")}.`,
    ...warnings,
  ];
  return markup`<ul>${rows}</ul>${notes.map((text) => text && markup`<p class="note">${text}</p>`)}`;
}

export function setUpActivities(viewer: Viewer): void {
  const list = find("#activity-list");
  const detect = (): Promise<void> =>
    viewer.send("detect", Object.fromEntries(SETTINGS.map((name) => [name, inputOf("detection", name).value])));
  let version = -1;
  const load = coalesced(async () => {
    const reply = await getPacked<ActivitiesReply>("activities");
    viewer.plot.setSpans(reply);
    viewer.baseline_A = reply.baseline_current_A;
    viewer.changed("activities");
    document.body.classList.toggle("eventless", reply.activities.length === 0);
    fill(list, listOf(reply));
    for (const name of SETTINGS) showInField(inputOf("detection", name), reply.settings[name]);
    const save = markup`<button type="button" class="primary" data-action="save">Save</button><span>to <code>${reply.file}</code></span>`;
    fill(
      find("#settings"),
      reply.unsaved
        ? save
        : markup`${reply.saved && markup`<span>Saved. Use it with <code>profile --settings ${reply.file}</code></span>`}`,
    );
  }, viewer.showError);
  viewer.on("status", () => {
    const { activities, growing, live } = viewer.status;
    find("#activities").hidden = !activities;
    if (!activities) return;
    const canFind = live ? true : !growing && activities.version === 0;
    const button =
      canFind &&
      markup`<button type="button" data-action="detect">${activities.version === 0 ? "Find them" : "Find again"}</button>`;
    refill(find("#activities-state"), markup`${activities.busy ? "finding…" : button}`);
    if (activities.version !== version) load();
    version = activities.version;
  });
  const nameAt = (target: EventTarget | null): string =>
    (target as Element).closest<HTMLElement>("[data-name]")?.dataset.name ?? "";
  list.addEventListener("click", ({ target }) => {
    const { step } = (target as HTMLElement).dataset;
    if (step) viewer.navigation.step(step === "1" ? 1 : -1, nameAt(target));
  });
  list.addEventListener("change", ({ target }) =>
    viewer.attempt(() => viewer.send("rename", { from: nameAt(target), to: (target as HTMLInputElement).value })),
  );
  find("#detection").addEventListener("submit", (event) => {
    event.preventDefault();
    viewer.attempt(detect);
  });
  viewer.bind("detect", undefined, detect);
  viewer.bind("save", undefined, () => viewer.send("save"));
}
