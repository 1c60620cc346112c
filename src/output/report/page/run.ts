import { groupBy } from "../../../core/arrays.js";
import type { Warning } from "../../../core/observer.js";
import { sum } from "../../../core/statistics.js";
import { formatCount, formatDuration } from "../../../core/units.js";
import type { Manifest, RecordedBatch } from "../../../measurement/folder/manifest.js";
import type { Model } from "../../../model/types.js";
import { type Child, type Markup, markup } from "../../markup.js";
import { NOT_KNOWN } from "../../model-view/summary.js";
import { warningText } from "../../page/warning-text.js";
import { listed, showNumber, showQuantity } from "../../quantity.js";
import { withCode } from "./overview.js";
import { facts, folded, table } from "./parts.js";

const MAX_SOURCES_LISTED = 10;
const MAX_WARNINGS_LISTED = 200;
const HASH_DIGITS = 8;

/** Nested settings as `meter.type: ppk2`. */
function flattened(settings: unknown, path = ""): string[] {
  if (settings === undefined || settings === null) return [];
  if (Array.isArray(settings) && settings.every((item) => typeof item !== "object")) {
    return settings.length > 0 ? [`${path}: ${settings.join(", ")}`] : [];
  }
  if (typeof settings !== "object") return [`${path}: ${String(settings)}`];
  return Object.entries(settings).flatMap(([key, value]) => flattened(value, path ? `${path}.${key}` : key));
}

function settingsList(settings: unknown, otherwise: string): Child {
  const lines = flattened(settings);
  return lines.length > 0
    ? markup`<ul class="settings">${lines.map((line) => markup`<li>${line}</li>`)}</ul>`
    : otherwise;
}

export function showDate(iso: string): string {
  return iso.replace(/^(.{10})T(\d\d:\d\d).*Z$/, "$1 $2 UTC");
}

function batchTable(batches: readonly RecordedBatch[]): Markup {
  const titles = ["Batch", "Calls", "Bench time", "Attempts", "Clock error", "Residual", "Lag", "Dropped"];
  const rows = batches.map(({ calls, duration_s, attempts, alignment, dropped, firmwareHash }, index) => [
    ...[index + 1, calls, formatDuration(duration_s), attempts],
    alignment ? `${showNumber(1e6 * alignment.rateError, 2)}\u00A0ppm` : NOT_KNOWN,
    ...[alignment?.residual_s, alignment?.lag_s].map((time) =>
      time === undefined ? NOT_KNOWN : showQuantity(time, "s", 2),
    ),
    dropped.length,
    markup`<code>${firmwareHash.slice(0, HASH_DIGITS)}</code>`,
  ]);
  return table("Batches", [...titles.map((title) => ({ title, numeric: true })), { title: "Firmware" }], rows);
}

function droppedTable(batches: readonly RecordedBatch[]): Markup | undefined {
  const dropped = batches.flatMap((batch, index) => batch.dropped.map((segment) => ({ ...segment, batch: index + 1 })));
  const rows = [...groupBy(dropped, ({ reason }) => reason)].slice(0, MAX_WARNINGS_LISTED).map(([reason, alike]) => [
    alike.length,
    reason,
    listed(
      alike.map(({ name, batch, event }) => `${name} (batch ${batch}, event ${event})`),
      3,
    ),
  ]);
  const columns = [{ title: "Dropped", numeric: true }, { title: "Why" }, { title: "Which" }];
  return rows.length > 0 ? table("Dropped segments", columns, rows) : undefined;
}

function measurement({ device, started, simulated, complete, plan, bench, marker, batches }: Manifest): Markup {
  const calls = formatCount(sum(batches.map((batch) => batch.calls)), "call");
  const time = formatDuration(sum(batches.map(({ duration_s }) => duration_s)));
  const summary = facts([
    ["Device", `${device}${simulated ? ", simulated" : ""}`],
    ["Started", showDate(started)],
    ["Length", `${calls} in ${time} of bench time${complete ? "" : "; not complete"}`],
    ["Meter", batches.every(({ trace }) => !trace) && "none, so only times were measured"],
    ["Marker", marker && `channel ${marker}`],
    ["Plan", settingsList(plan, "the defaults")],
    ["Bench", settingsList(bench, "the defaults")],
  ]);
  const details = batchTable(batches);
  return markup`<h3>Measurement</h3>${summary}${batches.length > 12 ? folded(`${batches.length} batches`, details) : details}${droppedTable(batches)}`;
}

export function runSection(
  { provenance, automaton, subjects }: Model,
  manifests: readonly Manifest[],
  warnings: readonly Warning[],
): Markup {
  const { origin, wattomataVersion = "", sources, simulated, options } = provenance;
  const makers = {
    wattomata: `Wattomata ${wattomataVersion}`,
    dfatool: "dfatool",
    "data-sheet": "a data sheet's figures",
  };
  const fit = facts([
    ["Made by", subjects.length > 0 && makers[origin]],
    ["From", listed(sources, MAX_SOURCES_LISTED) + (simulated ? " (simulated)" : "")],
    ["Options", origin === "wattomata" && settingsList(options, "the defaults")],
  ]);
  const items = warnings
    .slice(0, MAX_WARNINGS_LISTED)
    .map(
      (warning) =>
        markup`<li>${withCode(warningText(warning))} <span class="next">${withCode(warning.nextStep)}</span></li>`,
    );
  const cut = warnings.length > items.length && markup`<li>and ${warnings.length - items.length} more</li>`;
  return markup`<section id="run"><div class="heading"><h2>How it was made</h2></div>
<div class="card">${manifests.map(measurement)}<h3>Model</h3>${fit}
${items.length > 0 && folded(formatCount(warnings.length, "warning"), markup`<ul class="warnings">${items}${cut}</ul>`)}
${automaton && folded("The automaton's file", markup`<pre>${automaton.source}</pre>`)}</div></section>`;
}
