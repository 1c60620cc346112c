import { at, range, unique } from "../../../core/arrays.js";
import type { KnownWarning } from "../../../core/observer.js";
import { formatCount } from "../../../core/units.js";
import type { Configuration, Value } from "../../../core/values.js";

export interface BuildAttempt {
  configuration: Configuration;
  /** The folder with its logs. */
  folder: string;
  failed: boolean;
}

/** Conditions under which every build failed, and how many did. */
export interface FailureRule {
  conditions: string[];
  builds: number;
}

interface Condition {
  text: string;
  /** The trials in which it holds. */
  trials: Set<number>;
}

/** The conditions that are tried in pairs. */
const MAX_PAIRED = 60;
const MAX_RULES = 8;
const MAX_THRESHOLDS = 50;
/** A rule counts if chance alone would give one as good less often than this. */
const SIGNIFICANT = 0.2;

function conditionsOn(name: string, trials: readonly BuildAttempt[]): Condition[] {
  const values = trials.map(({ configuration }) => configuration.get(name));
  const where = (text: string, holds: (value: Value | undefined) => boolean): Condition => ({
    text,
    trials: new Set(range(values.length).filter((trial) => holds(values[trial]))),
  });
  const isSwitch = values.some((value) => value === "y" || value === "m");
  const failing = unique(
    values.filter((_, trial) => at(trials, trial).failed).map((value) => value ?? (isSwitch ? "n" : undefined)),
  );
  const numbers = failing.filter((value) => typeof value === "number").sort((a, b) => a - b);
  const stride = Math.ceil(numbers.length / MAX_THRESHOLDS);
  return [
    ...failing
      .filter((value) => typeof value === "string")
      .map((word) => where(`${name}=${word}`, (value) => (value ?? "n") === word)),
    ...numbers
      .filter((_, index) => index % stride === 0)
      .flatMap((limit) => [
        where(`${name}≥${limit}`, (value) => typeof value === "number" && value >= limit),
        where(`${name}≤${limit}`, (value) => typeof value === "number" && value <= limit),
      ]),
  ].filter((condition) => condition.trials.size < trials.length);
}

/** The one or two conditions that hold in the most `open` failures and in no build that worked. */
function bestRule(
  conditions: readonly Condition[],
  open: readonly number[],
  trials: readonly BuildAttempt[],
): { parts: Condition[]; covered: number[] } | undefined {
  const coverage = ({ trials: holding }: Condition): number => open.filter((trial) => holding.has(trial)).length;
  const paired = conditions
    .map((condition) => ({ condition, score: coverage(condition) ** 2 / condition.trials.size }))
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_PAIRED)
    .map(({ condition }) => condition);
  const candidates = [
    ...conditions.map((condition) => [condition]),
    ...paired.flatMap((first, index) => paired.slice(index + 1).map((second) => [first, second])),
  ];
  let best: { parts: Condition[]; covered: number[] } | undefined;
  for (const parts of candidates) {
    const holds = (trial: number): boolean => parts.every((part) => part.trials.has(trial));
    const covered = open.filter(holds);
    if (covered.length <= (best?.covered.length ?? 0)) continue;
    if ([...at(parts, 0).trials].every((trial) => at(trials, trial).failed || !holds(trial))) best = { parts, covered };
  }
  return best;
}

/** Covers the failed builds with rules, greedily. Failures that no rule explains better than chance are left. */
export function failureRules(trials: readonly BuildAttempt[]): FailureRule[] {
  let open = range(trials.length).filter((trial) => at(trials, trial).failed);
  const working = trials.length - open.length;
  const names = unique(trials.flatMap(({ configuration }) => [...configuration.keys()]));
  const conditions = open.length > 0 && working > 0 ? names.flatMap((name) => conditionsOn(name, trials)) : [];
  const rules: FailureRule[] = [];
  while (rules.length < MAX_RULES) {
    const rule = bestRule(conditions, open, trials);
    if (!rule) break;
    const { parts, covered } = rule;
    const chance = covered.reduce(
      (product, _, drawn) => (product * (open.length - drawn)) / (open.length + working - drawn),
      1,
    );
    if (chance * names.length ** parts.length > SIGNIFICANT * parts.length) break;
    const builds = [...at(parts, 0).trials].filter((trial) => parts.every((part) => part.trials.has(trial))).length;
    rules.push({ conditions: parts.map(({ text }) => text), builds });
    open = open.filter((trial) => !covered.includes(trial));
  }
  return rules;
}

/** Says how many builds failed and which options predict that; nothing if none failed. */
export function failureWarnings(trials: readonly BuildAttempt[]): KnownWarning[] {
  const failed = trials.filter((trial) => trial.failed);
  if (failed.length === 0) return [];
  const rules = failureRules(trials).map(({ conditions, builds }) => `all ${builds} with ${conditions.join(" and ")}`);
  const cause = rules.length > 0 ? `: ${rules.join("; ")}` : ", and no option predicts that yet";
  return [
    {
      code: "failed-builds",
      message: `${failed.length} of ${formatCount(trials.length, "build")} failed${cause}`,
      nextStep: `Each keeps its build.err, as in ${at(failed, 0).folder}. A model says nothing of whether a configuration builds.`,
    },
  ];
}
