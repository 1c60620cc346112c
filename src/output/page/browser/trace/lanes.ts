// What is painted around the curve: states and events above it, digital channels and the log below.
import { at, firstWhere } from "../../../../core/arrays.js";
import type { TimedLine } from "../../../../measurement/profile/types.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { printable } from "../../../markup.js";
import { shortened } from "../../../quantity.js";
import { type DigitalChannel, type LabelledSpans, labelOf, spanTitle } from "../../../timeline/timeline.js";
import { colour } from "../theme.js";
import { type PixelColumns, type PixelRange, rangesWith } from "./columns.js";
import { type Area, fillRanges, hatchRanges, writeWithin } from "./paint.js";
import type { Track, VisibleSpan } from "./tracks.js";

export const LANE_HEIGHT = 20;
const MAX_LANE_NAME_LENGTH = 9;
const CHARACTER_WIDTH = 6;
const MIN_CHARACTERS = 6;
/** A tint narrower than this would only be noise behind the curve. */
const MIN_TINT_WIDTH = 4;
const TINTS = { state: 0.22, level: 0.14, transition: 0.26, activity: 0.07, harness: 0, dropped: 0 };

export interface VisibleTrack extends Track {
  visible: VisibleSpan[];
}

/** The lane at `top`, in the page's pixels from `plot`'s top edge. */
export function laneAt(plot: Area, top: number): Area {
  return { ...plot, top: plot.top + Math.round(top * plot.ratio), height: Math.round((LANE_HEIGHT - 3) * plot.ratio) };
}

/** What is selected has a tint of its own, which would mix with theirs. */
export function paintTints(plot: Area, tracks: readonly VisibleTrack[], selected?: PixelRange): void {
  const isTinted = ({ left, right }: PixelRange): boolean =>
    right - left >= MIN_TINT_WIDTH * plot.ratio &&
    !(selected && left >= selected.left - 1 && right <= selected.right + 1);
  for (const { kind, colour, visible } of tracks) {
    if (kind === "dropped") hatchRanges(plot, visible, "alert", true);
    else fillRanges(plot, visible.filter(isTinted), colour, TINTS[kind]);
  }
}

/** The curve's colour in each column. */
export function curveShades(tracks: readonly VisibleTrack[], width: number): string[] {
  const shades = new Array<string>(width).fill("measured");
  for (const { kind, colour, visible } of tracks) {
    if (kind !== "activity") continue;
    // An event's peak may lie in the next column, and the line back down in the one after.
    for (const { left, right } of visible) shades.fill(colour, Math.max(0, left - 1), right + 2);
  }
  return shades;
}

export function paintTrack(lane: Area, scene: LabelledSpans, { kind, colour, visible }: VisibleTrack): void {
  const isNarrow = ({ left, right }: VisibleSpan): boolean => right - left <= lane.ratio;
  if (kind === "transition") {
    // Calls too short to see are ticks, which leave the states visible.
    const height = Math.round(0.3 * lane.height);
    fillRanges({ ...lane, top: lane.top + lane.height - height, height }, visible.filter(isNarrow), colour);
    fillRanges(
      lane,
      visible.filter((span) => !isNarrow(span)),
      colour,
    );
  } else {
    const minWidth = kind === "activity" ? Math.round(2 * lane.ratio) : 1;
    fillRanges(
      lane,
      visible.map(({ left, right }) => ({ left, right: Math.max(right, left + minWidth) })),
      colour,
    );
  }
  for (const range of visible.filter(({ left, right }) => right - left > 20)) {
    const label = labelOf(scene, range.span);
    const texts = kind === "dropped" ? [`${label.name}, dropped`, "dropped"] : [spanTitle(label), label.name];
    writeWithin(lane, range, texts.map(printable), kind === "activity" ? "panel" : "ink");
  }
}

function nameLane({ pen, left, top, height, ratio }: Area, name: string): void {
  Object.assign(pen, { textAlign: "right", fillStyle: colour("soft") });
  pen.fillText(shortened(printable(name), MAX_LANE_NAME_LENGTH), left - 6 * ratio, top + height / 2);
}

export function paintChannel(lane: Area, { everHigh, everLow }: PixelColumns, { name, bit }: DigitalChannel): void {
  const line = Math.round(lane.ratio);
  const [top, height] = [lane.top + 2 * line, lane.height - 4 * line];
  const high = rangesWith(everHigh, 1 << bit);
  fillRanges({ ...lane, top: top + height - line, height: line }, rangesWith(everLow, 1 << bit), "soft");
  fillRanges({ ...lane, top, height }, high, "soft", 0.25);
  fillRanges({ ...lane, top, height: line }, high, "soft");
  const edges = high.flatMap(({ left, right }) => [left, right - 1]).filter((x) => x > 0 && x < lane.width - 1);
  fillRanges(
    { ...lane, top, height },
    edges.map((left) => ({ left, right: left + 1 })),
    "soft",
  );
  nameLane(lane, name);
}

export function firstLineFrom(lines: readonly TimedLine[], time_s: number): number {
  return firstWhere(lines.length, (index) => at(lines, index).time_s >= time_s);
}

/** A tick for each line, with as much of its text as fits before the next. Of lines in one column, the last is written. */
export function paintLog(lane: Area, lines: readonly TimedLine[], view: TimeSpan): void {
  const { pen, ratio, width } = lane;
  const pixel_s = (view.to_s - view.from_s) / width;
  const columnOf = (index: number): number => Math.floor(((lines[index]?.time_s ?? view.to_s) - view.from_s) / pixel_s);
  for (let index = firstLineFrom(lines, view.from_s); index < lines.length && columnOf(index) < width; ) {
    const left = columnOf(index);
    const next = Math.max(index + 1, firstLineFrom(lines, view.from_s + (left + 1) * pixel_s));
    fillRanges(lane, [{ left, right: left + Math.round(ratio) }], "soft");
    const room = Math.min(width, columnOf(next)) - left - 8 * ratio;
    const characters = Math.floor(room / (CHARACTER_WIDTH * ratio));
    if (characters >= MIN_CHARACTERS) {
      const { text } = at(lines, next - 1);
      Object.assign(pen, { textAlign: "left", fillStyle: colour("ink") });
      const shown = text.length > characters ? `${text.slice(0, characters - 1)}…` : text;
      pen.fillText(printable(shown), lane.left + left + 4 * ratio, lane.top + lane.height / 2, room);
    }
    index = next;
  }
  nameLane(lane, "log");
}
