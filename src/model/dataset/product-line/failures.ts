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
  /** The builds in which it holds. */
  builds: Set<number>;
}

/** The conditions that are tried in pairs. */
const MAX_PAIRED = 60;
const MAX_RULES = 8;
const MAX_THRESHOLDS = 50;
/** A rule counts if chance alone would give one as good less often than this. */
const SIGNIFICANCE_LEVEL = 0.2;

function conditionsOn(name: string, builds: readonly BuildAttempt[]): Condition[] {
  const values = builds.map(({ configuration }) => configuration.get(name));
  const where = (text: string, holds: (value: Value | undefined) => boolean): Condition => ({
    text,
    builds: new Set(range(values.length).filter((build) => holds(values[build]))),
  });
  const isSwitch = values.some((value) => value === "y" || value === "m");
  const failing = unique(
    values.filter((_, build) => at(builds, build).failed).map((value) => value ?? (isSwitch ? "n" : undefined)),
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
  ].filter((condition) => condition.builds.size < builds.length);
}

/** The one or two conditions that hold in the most `unexplained` failures and in no build that worked. */
function bestRule(
  conditions: readonly Condition[],
  unexplained: readonly number[],
  builds: readonly BuildAttempt[],
): { parts: Condition[]; covered: number[] } | undefined {
  const coverage = ({ builds: holding }: Condition): number => unexplained.filter((build) => holding.has(build)).length;
  const paired = conditions
    .map((condition) => ({ condition, score: coverage(condition) ** 2 / condition.builds.size }))
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_PAIRED)
    .map(({ condition }) => condition);
  const candidates = [
    ...conditions.map((condition) => [condition]),
    ...paired.flatMap((first, index) => paired.slice(index + 1).map((second) => [first, second])),
  ];
  let best: { parts: Condition[]; covered: number[] } | undefined;
  for (const parts of candidates) {
    const holds = (build: number): boolean => parts.every((part) => part.builds.has(build));
    const covered = unexplained.filter(holds);
    if (covered.length <= (best?.covered.length ?? 0)) continue;
    if ([...at(parts, 0).builds].every((build) => at(builds, build).failed || !holds(build))) best = { parts, covered };
  }
  return best;
}

/** Sequential covering (Fürnkranz, "Separate-and-Conquer Rule Learning", 1999). A rule must beat chance. */
export function failureRules(builds: readonly BuildAttempt[]): FailureRule[] {
  let unexplained = range(builds.length).filter((build) => at(builds, build).failed);
  const working = builds.length - unexplained.length;
  const names = unique(builds.flatMap(({ configuration }) => [...configuration.keys()]));
  const conditions = unexplained.length > 0 && working > 0 ? names.flatMap((name) => conditionsOn(name, builds)) : [];
  const rules: FailureRule[] = [];
  while (rules.length < MAX_RULES) {
    const rule = bestRule(conditions, unexplained, builds);
    if (!rule) break;
    const { parts, covered } = rule;
    const chance = covered.reduce(
      (product, _, drawn) => (product * (unexplained.length - drawn)) / (unexplained.length + working - drawn),
      1,
    );
    if (chance * names.length ** parts.length > SIGNIFICANCE_LEVEL * parts.length) break;
    const count = [...at(parts, 0).builds].filter((build) => parts.every((part) => part.builds.has(build))).length;
    rules.push({ conditions: parts.map(({ text }) => text), builds: count });
    unexplained = unexplained.filter((build) => !covered.includes(build));
  }
  return rules;
}

/** Says how many builds failed and which options predict that; nothing if none failed. */
export function failureWarnings(builds: readonly BuildAttempt[]): KnownWarning[] {
  const failed = builds.filter((build) => build.failed);
  if (failed.length === 0) return [];
  const rules = failureRules(builds).map(({ conditions, builds }) => `all ${builds} with ${conditions.join(" and ")}`);
  const cause = rules.length > 0 ? `: ${rules.join("; ")}` : ", and no option predicts that yet";
  return [
    {
      code: "failed-builds",
      message: `${failed.length} of ${formatCount(builds.length, "build")} failed${cause}`,
      nextStep: `Each keeps its build.err, as in ${at(failed, 0).folder}. A model says nothing of whether a configuration builds.`,
    },
  ];
}
