export interface ChartAxis {
  label: string;
  /** The unit of the values, such as `J`. The axis chooses a prefix that fits. */
  unit?: string;
  /** Ignored unless all values but those of intervals are above 0. */
  logarithmic?: boolean;
  /** The names of the positions 0, 1, 2 and so on. On the vertical axis they run downwards. */
  categories?: readonly string[];
  /** Zero lies in the middle, so that a bias shows. */
  centred?: boolean;
  /** Ticks stand at whole numbers only. */
  whole?: boolean;
  /** Numbers that deserve a tick each, such as the measured values. They are used if they all fit. */
  ticks?: readonly number[];
}

export type Point = readonly [x: number, y: number];

/** What a mark means. Each role has one colour, in light and in dark. */
export type Role = "measured" | "model" | "alert" | "muted";

export interface Box {
  x: number;
  whiskers: readonly [low: number, high: number];
  quartiles: readonly [first: number, median: number, third: number];
}

export type ChartShape =
  | { kind: "points"; points: readonly Point[]; symbol?: "dot" | "cross" }
  | { kind: "line"; points: readonly Point[]; dashed?: boolean; weight?: "thin" | "faint" }
  | { kind: "band"; points: ReadonlyArray<readonly [x: number, low: number, high: number]> }
  /** Straight strokes, such as error bars in either direction. */
  | { kind: "strokes"; strokes: ReadonlyArray<readonly [from: Point, to: Point]> }
  /** A line across the whole plot. */
  | { kind: "rule"; axis: "x" | "y"; at: number }
  | { kind: "boxes"; boxes: readonly Box[] };

/** A layer with a `label` stands in the legend. */
export type Layer = ChartShape & { role: Role; label?: string };

/** A plot as data. Later layers lie on top. */
export interface Chart {
  /** Says what the plot shows, also to a screen reader. */
  title: string;
  /** What the line under the title lists, in a file of its own. */
  notes?: readonly string[];
  x: ChartAxis;
  y: ChartAxis;
  layers: readonly Layer[];
}
