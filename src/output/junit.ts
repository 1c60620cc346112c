// JUnit's XML, as GitLab, Jenkins and GitHub's reporters read it.
import type { BudgetResult } from "../prediction/budget/budget.js";
import { labelOf } from "../prediction/compare/comparison.js";
import type { Change, Comparison } from "../prediction/compare/types.js";
import { budgetValues, changeCells } from "./comparison.js";
import { type Markup, markup } from "./markup.js";

interface TestCase {
  group: string;
  name: string;
  /** What is unclear has neither passed nor failed. */
  outcome: "passed" | "failure" | "skipped";
  details: string;
}

function caseOfChange(change: Change, baseline: string): TestCase {
  const [, before, after, ratio, interval, verdict] = changeCells(change);
  return {
    group: `${change.variant} against ${baseline}`,
    name: labelOf(change),
    outcome: verdict === "regression" ? "failure" : verdict === "unclear" ? "skipped" : "passed",
    details: `${verdict}: from ${before} to ${after}${interval ? `, ratio ${ratio} (${interval})` : ""}`,
  };
}

function caseOfBudget(result: BudgetResult): TestCase {
  const { source, condition, holds } = result;
  return {
    group: `budgets of ${source}`,
    name: condition,
    outcome: holds ? "passed" : "failure",
    details: budgetValues(result),
  };
}

function drawCase({ group, name, outcome, details }: TestCase): Markup {
  const result = {
    passed: markup`<system-out>${details}</system-out>`,
    failure: markup`<failure message="${details}">${details}</failure>`,
    skipped: markup`<skipped message="${details}"/>`,
  }[outcome];
  return markup`    <testcase classname="${group}" name="${name}" time="0">${result}</testcase>\n`;
}

/** One test case for each compared quantity and each budget. */
export function formatJUnit(comparison: Comparison | undefined, budgets: readonly BudgetResult[]): string {
  const cases = [
    ...(comparison?.changes.map((change) => caseOfChange(change, comparison.baseline)) ?? []),
    ...budgets.map(caseOfBudget),
  ];
  const count = (wanted: TestCase["outcome"]): number => cases.filter(({ outcome }) => outcome === wanted).length;
  const counts = markup`name="wattomata" tests="${cases.length}" failures="${count("failure")}" errors="0"`;
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${counts}>
  <testsuite ${counts} skipped="${count("skipped")}" time="0">
${cases.map(drawCase)}  </testsuite>
</testsuites>
`.source;
}
