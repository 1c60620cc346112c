import { formatCount, formatPercent } from "../../core/units.js";
import type { RunModel } from "../../model/behaviour/types.js";
import { indent } from "./dataset.js";

const MAX_LINES = 60;

function accuracyLines({ sequencesRight, validation }: RunModel): string[] {
  const logged = `sequence of calls right: ${formatPercent(sequencesRight, 0)} of the logged runs`;
  if (!validation) return [logged];
  const { folds, sums } = validation;
  return [
    `${logged}, ${formatPercent(validation.sequencesRight, 0)} of held-out runs (${folds} folds)`,
    `with all arguments right: ${formatPercent(validation.argumentsRight, 0)} of held-out runs`,
    ...sums.map(({ attribute, smape, scatter }) => {
      const further = scatter ? `; runs scatter by ${formatPercent(scatter, 1)} more than their calls explain` : "";
      return `sum of ${attribute}: ${formatPercent(smape / 100)} off on held-out runs${further}`;
    }),
  ];
}

/** A run's learned workload, and how well it predicts. */
export function formatRun(run: RunModel): string {
  const lines = run.workload.trimEnd().split("\n");
  const shown =
    lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), "… (export --format workload gives all)"] : lines;
  const parameters = run.parameters.map(({ variable }) => variable).join(", ");
  const title = `${run.name}(${parameters}): learned from ${formatCount(run.count, "run")}`;
  return [title, ...shown.map((line) => indent(indent(line))), ...accuracyLines(run).map(indent)].join("\n");
}
