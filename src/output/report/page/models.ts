import { formatCount } from "../../../core/units.js";
import { predictorName } from "../../../model/second-predictor/name.js";
import type { Model } from "../../../model/types.js";
import { type Markup, markup } from "../../markup.js";
import type { ModelEntry } from "../../model-view/build-view.js";
import { relevantParameterNames, summarise } from "../../model-view/summary.js";
import { sentence } from "../../page/warning-text.js";
import { listed, showQuantity } from "../../quantity.js";
import { formulaPanel } from "./formula.js";
import { verdictChip } from "./parts.js";
import { qualityPanels } from "./quality.js";

function basis({
  attribute: { quality, fitted, description, reportedError, unit },
  view: { observations },
}: ModelEntry): Markup {
  const sentences = [description && sentence(description), quality && sentence(quality.verdict.text)];
  if (observations) {
    const configurations = quality ? ` of ${formatCount(quality.configurations, "configuration")}` : "";
    const thinned = observations.order.length < observations.total;
    const plotted = thinned ? `; the plots show ${formatCount(observations.order.length, "of them", "of them")}` : "";
    sentences.push(`It rests on ${formatCount(observations.total, "observation")}${configurations}${plotted}.`);
  }
  if (reportedError) {
    const error = showQuantity(reportedError.rmsd, unit, 2);
    sentences.push(
      `Its file states a root-mean-square error of ${error} on ${formatCount(reportedError.count, "observation")}.`,
    );
  }
  if (fitted?.second) {
    sentences.push(
      `Inside the measured range, predictions come from ${predictorName(fitted.second)}, for a smaller error than the formula alone has.`,
      "Its residuals are on its own observations, and smaller than its errors on new ones.",
    );
  }
  return markup`<p class="basis">${sentences.filter(Boolean).join(" ")}</p>`;
}

function card(entry: ModelEntry, model: Model, open: boolean): Markup {
  const { id, view, attribute } = entry;
  const names = relevantParameterNames(view);
  return markup`<details class="model" id="${id}"${open && markup` open`}>
<summary><h3>${view.title}</h3><span class="depends">${names.length > 0 && `by ${listed(names, 3)}`}</span><span class="figure">${summarise(entry).value}</span><span class="grade">${verdictChip(attribute.quality?.verdict)}</span></summary>
<div class="card">${formulaPanel(entry, model.parameterUnits)}${basis(entry)}
<div class="explore"><div class="fit"></div><div class="calculator"></div></div>
<div class="checks"></div>
${qualityPanels(entry)}</div></details>`;
}

/** Of many models, only the one that depends on most starts open. */
export function modelsSection(model: Model, entries: readonly ModelEntry[]): Markup {
  const parameterCount = ({ view }: ModelEntry): number => relevantParameterNames(view).length;
  const mostComplex = entries.toSorted((a, b) => parameterCount(b) - parameterCount(a))[0];
  const cards = entries.map((entry) => card(entry, model, entries.length <= 3 || entry === mostComplex));
  const toggle = entries.length > 3 && markup`<button type="button" id="open-all" class="scripted">Open all</button>`;
  return markup`<section id="models"><div class="heading"><h2>Models</h2>${toggle}</div>${cards}</section>`;
}
