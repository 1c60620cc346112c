import { unique } from "../../core/arrays.js";
import { namesIn } from "../../core/formula/walk.js";
import type { Branch, Evaluator, Test } from "./types.js";

/** A branch and all below it. */
export function branchesOf(branch: Branch): Branch[] {
  return [branch, ...branch.cases.flatMap((inner) => branchesOf(inner.branch))];
}

const allBranches = ({ routines }: Evaluator): Branch[] => routines.flatMap(({ branch }) => branchesOf(branch));

export function testsOf(evaluator: Evaluator): Test[] {
  return allBranches(evaluator).flatMap(({ cases }) => cases.flatMap(({ tests }) => tests));
}

export function namesReadBy(evaluator: Evaluator): string[] {
  return unique([
    ...testsOf(evaluator).flatMap((test) => ("name" in test ? test.name : [])),
    ...allBranches(evaluator).flatMap(({ result }) => namesIn(result.formula)),
  ]);
}
