import { at, groupBy } from "../../core/arrays.js";
import { mean } from "../../core/statistics.js";
import { type BaseUnit, formatCount, formatNumber, formatPercent, formatQuantity } from "../../core/units.js";
import type { Alignment, DroppedSegment, Segment, Segmentation } from "../../measurement/segment/types.js";
import { formatColumns } from "../terminal.js";

const ANCHORS = { marker: "the marker", pulses: "the load pulses and the log", log: "the log" } as const;

function formatAlignment({ anchor, marker, inverted, rateError, residual_s, shareUsed, lag_s }: Alignment): string {
  const by = `${ANCHORS[anchor]}${marker === undefined ? "" : ` ${marker}`}${inverted ? " (inverted)" : ""}`;
  const rate = Math.abs(rateError) < 1e-3 ? `${formatNumber(rateError * 1e6, 2)} ppm` : formatPercent(rateError);
  const figures = [
    `rate error ${rate}`,
    `residual ${formatQuantity(residual_s, "s", 2)}`,
    `${formatPercent(shareUsed, 1)} of calls used`,
    `lag ${formatQuantity(lag_s, "s", 2)}`,
  ];
  return `Aligned by ${by}: ${figures.join(", ")}`;
}

function countsOf(rows: ReadonlyArray<Segment | DroppedSegment>): { calls: number; states: number } {
  const whole = rows.filter((row) => !("phase" in row));
  const states = whole.filter(({ kind }) => kind === "state").length;
  return { calls: whole.length - states, states };
}

function meansTable(segments: readonly Segment[]): string {
  const groups = [...groupBy(segments, ({ kind, name, phase }) => `${kind} ${phase} ${name}`).values()];
  const rows = groups.map((group) => {
    const first = at(group, 0);
    const cell = (field: "duration_s" | "energy_J" | "power_W", base: BaseUnit): string => {
      const known = group.flatMap((segment) => segment[field] ?? []);
      return known.length > 0 ? formatQuantity(mean(known), base) : "";
    };
    const name = first.phase === undefined ? first.name : `${first.name} phase ${first.phase}`;
    const kind = first.kind === "state" ? "state" : "call";
    return [kind, name, String(group.length), cell("duration_s", "s"), cell("energy_J", "J"), cell("power_W", "W")];
  });
  // localeCompare would load the collation tables, which takes longer than the rest of the summary.
  const titleOf = (row: readonly string[]): string => row.slice(0, 2).join(" ").toLowerCase();
  rows.sort((a, b) => (titleOf(a) < titleOf(b) ? -1 : 1));
  return formatColumns([["", "", "count", "mean duration", "mean energy", "mean power"], ...rows], [2, 3, 4, 5]);
}

/** `parts` are a measurement's batches, an archive's repetitions, or the one recording. */
export function formatSegmentation(parts: readonly Segmentation[]): string {
  const segments = parts.flatMap((part) => part.segments);
  const [kept, dropped] = [countsOf(segments), countsOf(parts.flatMap((part) => part.dropped))];
  const both = ({ calls, states }: typeof kept): string =>
    `${formatCount(calls, "call")} and ${formatCount(states, "state")}`;
  return [
    ...parts.flatMap(({ alignment }, index) =>
      alignment ? [`${parts.length > 1 ? `${index + 1}: ` : ""}${formatAlignment(alignment)}`] : [],
    ),
    `${both(kept)}; ${dropped.calls + dropped.states > 0 ? both(dropped) : "none"} dropped`,
    "",
    meansTable(segments),
  ].join("\n");
}

export function segmentationJson(parts: readonly Segmentation[]): object {
  return {
    ...countsOf(parts.flatMap(({ segments }) => segments)),
    recordings: parts.map(({ alignment, dropped, rangeSwitches }) => ({
      alignment: alignment && { ...alignment, residuals: undefined },
      dropped,
      range_switches: rangeSwitches,
    })),
  };
}
