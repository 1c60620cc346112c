import { extent } from "../../core/statistics.js";
import { attributeLines } from "../../model/print/text.js";
import type { Model } from "../../model/types.js";
import type { Exporter } from "../exporter.js";
import { markdownRow, markdownText } from "../markdown-text.js";
import { printable } from "../markup.js";
import { type ModelNotice, noticesOf } from "../model-view/attention.js";
import { entriesOf, type ModelEntry, subjectTitle } from "../model-view/build-view.js";
import { relevantParameterNames, summaryTable } from "../model-view/summary.js";
import { titleOf } from "../model-view/title.js";
import { readMeasurements } from "../sources.js";

const MAX_LINES_OF_A_FORMULA = 200;

/** The fence is longer than any run of backticks in a name. */
function codeBlock(lines: readonly string[]): string {
  const text = printable(lines.join("\n"));
  const fence = "`".repeat(extent([2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)])[1] + 1);
  return `${fence}text\n${text}\n${fence}`;
}

function treeLines({ subject, attribute }: ModelEntry, model: Model): string[] {
  const [first, ...rest] = attributeLines(attribute, model.parameterUnits);
  const cut = rest.length - MAX_LINES_OF_A_FORMULA;
  return [
    `${subjectTitle(subject)} ${first}`,
    ...rest.slice(0, MAX_LINES_OF_A_FORMULA),
    ...(cut > 0 ? [`  … and ${cut} more lines`] : []),
    ...(attribute.fitted?.second
      ? ["  (the table's figures are those of a second predictor, which is better than this formula)"]
      : []),
  ];
}

function tableOf(entries: readonly ModelEntry[]): string {
  const [titles, ...rows] = summaryTable(entries);
  const alignments = ["---", "--:", "--:", "--:", "---"].slice(0, titles.length);
  return [markdownRow(titles), `|${alignments.join("|")}|`, ...rows.map(markdownRow)].join("\n");
}

function noticeLine({ level, text, nextStep }: ModelNotice): string {
  return `- **${level === "problem" ? "Problem" : "Caution"}:** ${markdownText([text, nextStep].filter(Boolean).join(" "))}`;
}

export const markdownExporter: Exporter = {
  async export(model, _, observer) {
    const entries = entriesOf(model);
    const { measurements, warnings } = await readMeasurements(model, model.provenance.measurements, observer);
    const notices = noticesOf(model, entries, [...measurements.values()], warnings);
    const formulas = entries
      .filter(({ view }) => relevantParameterNames(view).length > 0)
      .flatMap((entry) => treeLines(entry, model));
    const blocks = [
      `# ${markdownText(titleOf(model))}`,
      model.provenance.simulated && "**Simulated data.** No hardware was measured.",
      tableOf(entries),
      notices.length > 0 && `## Needs attention\n\n${notices.map(noticeLine).join("\n")}`,
      formulas.length > 0 && `## Formulas\n\n${codeBlock(formulas)}`,
    ];
    return [{ name: "summary.md", content: `${blocks.filter(Boolean).join("\n\n")}\n` }];
  },
};
