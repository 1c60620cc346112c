import { existsSync } from "node:fs";
import { UsageError, WattomataError } from "../../core/errors.js";
import { implausibleValueIn } from "../../core/implausible.js";
import { type Observer, silent } from "../../core/observer.js";
import { readText } from "../../core/text.js";
import { namesRead, parseRequirement, shortfallOf } from "../optimize/criteria.js";
import type { Figure } from "../optimize/types.js";

/** A condition such as `mean_current < 50 uA`. One from a file has its place. */
export interface Budget {
  condition: string;
  place?: { file: string; line: number };
}

/** A figure that a budget may name. Its value is missing where the recording does not tell it. */
export interface BudgetFigure extends Figure {
  value?: number;
}

export interface BudgetResult {
  condition: string;
  /** The recording or the variant that it was checked on. */
  source: string;
  holds: boolean;
  figures: Array<{ name: string; value: number; unit?: string; is_share?: boolean }>;
}

const MAX_FILE_BYTES = 1e6;

async function budgetsIn(file: string): Promise<Budget[]> {
  const budgets = (await readText(file, MAX_FILE_BYTES))
    .split("\n")
    .map((text, index) => ({ condition: text.replace(/#.*/, "").trim(), place: { file, line: index + 1 } }))
    .filter(({ condition }) => condition !== "");
  if (budgets.length > 0) return budgets;
  throw new WattomataError("there is no budget in this file", {
    place: { file },
    nextStep: 'Write one condition a line, such as "mean_current < 50 uA".',
  });
}

/** Each text is a condition, or the path of a file with one a line. */
export async function readBudgets(texts: readonly string[], observer: Observer = silent): Promise<Budget[]> {
  const budgets: Budget[] = [];
  for (const text of texts) {
    const isCondition = /[<>=]/.test(text) && !existsSync(text);
    if (!isCondition && !existsSync(text)) {
      throw new UsageError(`--budget "${text}" is neither a condition nor a file`, {
        nextStep: 'Write it like "mean_current < 50 uA", in quotes.',
      });
    }
    budgets.push(...(isCondition ? [{ condition: text.trim() }] : await budgetsIn(text)));
  }
  for (const { condition, place } of budgets) {
    const found = implausibleValueIn(condition);
    if (found) observer.warn({ ...found.warning, place });
  }
  return budgets;
}

function check(
  { condition, place }: Budget,
  known: readonly BudgetFigure[],
  source: string,
  observer: Observer,
): BudgetResult {
  const criterion = parseRequirement(condition, known, (warning) => observer.warn({ ...warning, place }));
  const figures = namesRead([criterion]).map((name) => {
    const { value, unit, isShare } = known.find((figure) => figure.name === name) ?? {};
    if (typeof value === "number" && !Number.isNaN(value)) return { name, value, unit, is_share: isShare };
    throw new UsageError(`"${condition}": ${source} does not tell ${name}`, {
      nextStep: "Record for longer, so that it holds several whole events.",
    });
  });
  if (figures.length === 0) {
    throw new UsageError(`"${condition}" names no figure`, { nextStep: 'Write it like "mean_current < 50 uA".' });
  }
  const holds = shortfallOf(criterion.formula, (name) => figures.find((figure) => figure.name === name)?.value) === 0;
  return { condition, source, holds, figures };
}

/** The conditions are those of `optimize --require`. One that names no existing figure is an error. */
export function checkBudgets(
  budgets: readonly Budget[],
  known: readonly BudgetFigure[],
  source: string,
  observer: Observer = silent,
): BudgetResult[] {
  return budgets.map((budget) => {
    try {
      return check(budget, known, source, observer);
    } catch (error) {
      if (!(error instanceof UsageError) || !budget.place) throw error;
      throw new UsageError(error.reason, { place: budget.place, nextStep: error.nextStep });
    }
  });
}
