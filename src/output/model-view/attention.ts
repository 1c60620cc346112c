import { groupBy, unique } from "../../core/arrays.js";
import type { Warning } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatCount, formatPercent } from "../../core/units.js";
import { type Automaton, INITIAL_STATE } from "../../device/automaton/types.js";
import type { Manifest } from "../../measurement/folder/manifest.js";
import type { Model } from "../../model/types.js";
import { sentence, warningText } from "../page/warning-text.js";
import { listed, showPercent } from "../quantity.js";
import { type ModelEntry, subjectTitle } from "./build-view.js";

/** Something that a user should know before relying on the numbers. */
export interface ModelNotice {
  /** A `problem` makes some number untrustworthy. */
  level: "problem" | "caution";
  text: string;
  nextStep?: string;
  /** The section or model that shows it. */
  anchor?: string;
}

const MANY_OUTLIERS = 0.02;
const LARGE_OUTLIER_SHARE = 0.1;
const MANY_DROPPED = 0.05;
const LOW_COVERAGE = 0.8;
/** With fewer configurations, a low coverage may be chance. */
const MIN_CONFIGURATIONS_FOR_COVERAGE = 20;
const MAX_NAMED = 4;

function ofEntry({ id: anchor, attribute: { quality, fitted }, view }: ModelEntry): ModelNotice[] {
  const notices: ModelNotice[] = [];
  const add = (level: ModelNotice["level"], text: string, nextStep?: string): void => {
    notices.push({ level, text: `${view.title}: ${sentence(text)}`, nextStep, anchor });
  };
  if (quality?.verdict.grade === "poor") add("problem", quality.verdict.text);
  const [outliers, total] = [fitted?.outliers.length ?? 0, view.observations?.total ?? 0];
  const { share = 0, counted } = fitted?.outlierTotal ?? {};
  const held = fitted?.outlierTotal ? `, with ${formatPercent(share, 0)} of the total` : "";
  if (counted && share > LARGE_OUTLIER_SHARE) {
    const text = `the mean includes ${formatCount(outliers, "outlier")} among ${formatCount(total, "observation")}${held}`;
    add(
      "caution",
      text,
      "Measure longer to know how often they come. If they are faults, fit with --outliers exclude.",
    );
  } else if (!counted && ((outliers > 1 && outliers > MANY_OUTLIERS * total) || share > LARGE_OUTLIER_SHARE)) {
    const text = `${outliers} of ${formatCount(total, "observation")} were left out as outliers${held}`;
    add("caution", text, "If they belong to the device's behaviour, fit with --outliers count.");
  }
  const coverage = quality?.validation?.coverage ?? 1;
  if (coverage < LOW_COVERAGE && (quality?.configurations ?? 0) >= MIN_CONFIGURATIONS_FOR_COVERAGE) {
    add("caution", `its 95 % intervals held only ${showPercent(100 * coverage)} of the held-out observations`);
  }
  return notices;
}

function ofGrades(entries: readonly ModelEntry[]): ModelNotice[] {
  const graded = { fair: "Only fair", unchecked: "Not checked" };
  return Object.entries(graded).flatMap(([grade, words]): ModelNotice[] => {
    const found = entries.filter(({ attribute }) => attribute.quality?.verdict.grade === grade);
    const [first] = found;
    if (!first) return [];
    const titles = listed(
      found.map(({ view }) => view.title),
      MAX_NAMED,
    );
    const nextStep = found.length === 1 ? first.attribute.quality?.verdict.text : undefined;
    return [{ level: "caution", text: `${words}: ${titles}.`, nextStep, anchor: first.id }];
  });
}

/** Nobody misses the initial state's power, unless a call leads back to it. */
export function needsPower({ transitions }: Automaton, state: string): boolean {
  return state !== INITIAL_STATE || [...transitions.values()].some(({ edges }) => [...edges.values()].includes(state));
}

function ofUnmodelled({ automaton, subjects }: Model): ModelNotice[] {
  if (!automaton) return [];
  // A run without a meter has no model of any state.
  const isExpected = (name: string): boolean => needsPower(automaton, name);
  const states = subjects.some(({ kind }) => kind === "state") ? [...automaton.states.keys()].filter(isExpected) : [];
  const missing = [
    ...states.map((name) => ({ name, kind: "state" as const })),
    ...[...automaton.transitions.keys()].map((name) => ({ name, kind: "transition" as const })),
  ].filter(({ name, kind }) => !subjects.some((subject) => subject.name === name && subject.kind === kind));
  if (missing.length === 0) return [];
  const text = `No model for ${listed(missing.map(subjectTitle), MAX_NAMED)}.`;
  return [{ level: "caution", text, nextStep: `${missing.length > 1 ? "Their" : "Its"} cost is not known.` }];
}

function ofManifest({ complete, batches, device }: Manifest): ModelNotice[] {
  const notices: ModelNotice[] = [];
  if (!complete) {
    const text = `The measurement of ${device} stopped before its plan was done.`;
    notices.push({
      level: "problem",
      text,
      nextStep: "Run the same `wattomata measure` again to resume it.",
      anchor: "run",
    });
  }
  if (batches.every(({ trace }) => trace === undefined)) {
    const nextStep = "Times are by the board's own clock, and no power or energy is known.";
    notices.push({ level: "caution", text: "No meter was used.", nextStep });
  }
  const dropped = batches.flatMap((batch) => batch.dropped);
  const calls = sum(batches.map((batch) => batch.calls));
  // Each call is followed by a stay in a state.
  const segments = 2 * calls;
  if (dropped.length > 0) {
    const text = `${formatCount(dropped.length, "segment was", "segments were")} dropped, in a run of ${formatCount(calls, "call")}.`;
    const nextStep = sentence(`Why: ${listed(unique(dropped.map(({ reason }) => reason)), 2)}`);
    notices.push({
      level: dropped.length > MANY_DROPPED * segments ? "problem" : "caution",
      text,
      nextStep,
      anchor: "run",
    });
  }
  return notices;
}

/** Warnings with one code are told once, by the first of them. All stand in the section on the run. */
function ofWarnings(warnings: readonly Warning[]): ModelNotice[] {
  return [...groupBy(warnings, ({ code }) => code).values()].flatMap(([first, ...others]): ModelNotice[] => {
    if (!first) return [];
    const more = others.length > 0 ? ` (${others.length} more like it)` : "";
    return [
      { level: "caution", text: warningText(first) + more, nextStep: first.nextStep, anchor: more ? "run" : undefined },
    ];
  });
}

/** The most severe first. */
export function noticesOf(
  model: Model,
  entries: readonly ModelEntry[],
  manifests: readonly Manifest[],
  warnings: readonly Warning[],
): ModelNotice[] {
  if (entries.length === 0) {
    const nextStep = "Give it a data sheet's figures, or run `wattomata measure`.";
    return [{ level: "caution", text: "The automaton gives no power, energy or duration yet.", nextStep }];
  }
  const { origin } = model.provenance;
  const source = origin === "dfatool" ? "This model comes from dfatool" : "These are a data sheet's figures";
  const unmeasured: ModelNotice = {
    level: "caution",
    text: `${source}, without observations, so there are no intervals or verdicts.`,
  };
  const notices = [
    ...(origin === "wattomata" ? [] : [unmeasured]),
    ...manifests.flatMap(ofManifest),
    ...entries.flatMap(ofEntry),
    ...ofUnmodelled(model),
    ...ofWarnings(warnings),
    ...ofGrades(entries),
  ];
  return notices.sort((a, b) => Number(b.level === "problem") - Number(a.level === "problem"));
}
