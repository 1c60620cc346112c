// States, calls and events, sorted into rows of lanes.
import { at, firstWhere, groupBy, range } from "../../../../core/arrays.js";
import type { TimeSpan } from "../../../../measurement/trace/types.js";
import { type Label, type LabelledSpans, labelOf } from "../../../timeline/timeline.js";
import { labelColours } from "../../colours.js";
import type { PixelRange } from "./columns.js";

const MAX_ROWS = 6;
const PAINTING_ORDER: ReadonlyArray<Label["kind"]> = ["state", "level", "harness", "transition", "dropped", "activity"];

/** Spans of one kind and colour, in the order of their starts. */
export interface Track {
  kind: Label["kind"];
  colour: string;
  row: number;
  spans: number[];
  /** The latest end of any span up to each. */
  reach_s: Float64Array;
}

/** The position in `track.spans` of the first span that ends after `time_s`. */
export function firstAfter({ reach_s }: Track, time_s: number): number {
  return firstWhere(reach_s.length, (index) => at(reach_s, index) > time_s);
}

function overlaps({ spans: { start_s, duration_s } }: LabelledSpans, track: Track, other: Track): boolean {
  return track.spans.some((span) => {
    // Spans that only touch may overlap by rounding.
    const slack_s = 1e-4 * at(duration_s, span);
    const next = other.spans[firstAfter(other, at(start_s, span) + slack_s)];
    return next !== undefined && at(start_s, next) < at(start_s, span) + at(duration_s, span) - slack_s;
  });
}

/** States and calls share the first row. Each activity takes the first further row in which it overlaps no other. */
export function tracksOf(scene: LabelledSpans): Track[] {
  const { start_s, duration_s, label } = scene.spans;
  const colours = labelColours(scene.labels);
  const keys = scene.labels.map(({ kind, name }, index) => `${kind} ${kind === "activity" ? name : colours[index]}`);
  const groups = groupBy(range(label.length), (span) => keys[label[span] as number]);
  const tracks = Array.from(groups.values(), (spans): Track => {
    let end_s = Number.NEGATIVE_INFINITY;
    const reach_s = new Float64Array(spans).map((span) => {
      end_s = Math.max(end_s, (start_s[span] as number) + (duration_s[span] as number));
      return end_s;
    });
    return {
      kind: labelOf(scene, at(spans, 0)).kind,
      colour: at(colours, at(label, at(spans, 0))),
      row: 0,
      spans,
      reach_s,
    };
  });
  const activities = tracks.filter(({ kind }) => kind === "activity");
  const firstRow = Number(activities.length < tracks.length);
  for (const [index, track] of activities.entries()) {
    const taken = new Set(
      activities
        .slice(0, index)
        .filter((other) => overlaps(scene, track, other))
        .map(({ row }) => row),
    );
    for (track.row = firstRow; taken.has(track.row) && track.row < MAX_ROWS - 1; ) track.row++;
  }
  // Rare events are painted last, so that frequent ones do not hide them.
  const order = ({ kind }: Track): number => PAINTING_ORDER.indexOf(kind);
  return tracks.sort((a, b) => order(a) - order(b) || a.row - b.row || b.spans.length - a.spans.length);
}

export type VisibleSpan = PixelRange & { span: number };

/** The track's spans in view. Of those that end on the same pixel, the first stands for all. */
export function visibleSpans({ spans }: LabelledSpans, track: Track, view: TimeSpan, width: number): VisibleSpan[] {
  const pixel_s = (view.to_s - view.from_s) / width;
  const visible: VisibleSpan[] = [];
  for (let index = firstAfter(track, view.from_s); index < track.spans.length; ) {
    const span = at(track.spans, index);
    const start = (at(spans.start_s, span) - view.from_s) / pixel_s;
    if (start >= width) break;
    const left = Math.max(0, Math.min(width - 1, Math.round(start)));
    const right = Math.min(width, Math.max(left + 1, Math.round(start + at(spans.duration_s, span) / pixel_s)));
    visible.push({ span, left, right });
    index = Math.max(index + 1, firstAfter(track, view.from_s + right * pixel_s));
  }
  return visible;
}

/** The spans that come within `reach_s` of a time, the shortest first. */
export function spansNear(
  { spans }: LabelledSpans,
  tracks: readonly Track[],
  time_s: number,
  reach_s: number,
): number[] {
  return tracks
    .flatMap((track) => [track.spans[firstAfter(track, time_s)], track.spans[firstAfter(track, time_s - reach_s)]])
    .filter((span) => span !== undefined && at(spans.start_s, span) <= time_s + reach_s)
    .map((span) => span as number)
    .sort((a, b) => at(spans.duration_s, a) - at(spans.duration_s, b));
}
