import { at, thinnedWithEnds } from "../../../core/arrays.js";
import { breakable, type Markup, markup } from "../../markup.js";
import { calculate } from "../../model-view/calculate.js";
import { typicalSettings } from "../../model-view/slice.js";
import { inputsOf, type ModelView, type ParameterView } from "../../model-view/view.js";
import { fill, find } from "../../page/browser/dom.js";
import { showQuantity, showRange } from "../../quantity.js";

const MAX_SUGGESTIONS = 30;
const MAX_UNFOLDED = 6;
const MAX_LENGTH_BESIDE_LABEL = 7;
const DIGITS = 4;

function field({ name, unit, levels }: ParameterView, value: string, list: string): Markup {
  const known = thinnedWithEnds(
    levels.filter((level) => level !== undefined),
    MAX_SUGGESTIONS,
  );
  const isWide = known.some((level) => String(level).length > MAX_LENGTH_BESIDE_LABEL);
  return markup`<label class="${isWide && "wide"}"><span>${breakable(name)}${unit && markup` <span class="unit">${unit}</span>`}</span><input type="text" data-parameter="${name}" value="${value}" list="${list}" placeholder="unset" autocomplete="off" autocapitalize="off" spellcheck="false"><datalist id="${list}">${known.map((level) => markup`<option value="${level}"></option>`)}</datalist></label>`;
}

function result(view: ModelView, typed: ReadonlyMap<string, string>, formulaOnly: boolean): Markup {
  const { prediction, cautions } = calculate(view, typed, { formulaOnly });
  const notes = cautions.map((text) => markup`<span class="caution">${text}</span>`);
  if (!prediction) return markup`<strong>–</strong>${notes}`;
  const { value, low, high } = prediction;
  const { unit } = view.attribute;
  const interval =
    low === undefined || high === undefined
      ? "No interval is known."
      : `95 % interval: ${showRange(low, high, unit, DIGITS)}`;
  return markup`<strong data-value="${value}" data-low="${low}" data-high="${high}">${showQuantity(value, unit, DIGITS)}</strong><span>${interval}</span>${notes}`;
}

export function setUpCalculator(element: HTMLElement, view: ModelView, id: string): void {
  const inputs = inputsOf(view);
  const settings = inputs.length > 0 ? typicalSettings(view) : new Map();
  const fields = inputs.map((input, index) =>
    field(input, String(settings.get(input.name) ?? ""), `${id}-values-${index}`),
  );
  const rest = fields.slice(MAX_UNFOLDED);
  fill(
    element,
    markup`<h4>${inputs.length > 0 ? "Calculator" : "Prediction"}</h4><output></output><div class="inputs">${fields.slice(0, MAX_UNFOLDED)}</div>
${rest.length > 0 && markup`<details class="more"><summary>${rest.length} more</summary><div class="inputs">${rest}</div></details>`}
${view.attribute.fitted?.second && markup`<label class="check"><input type="checkbox"> Formula alone</label>`}`,
  );
  const update = (): void => {
    const boxes = [...element.querySelectorAll<HTMLInputElement>("[data-parameter]")];
    const typed = new Map(boxes.map(({ value }, index) => [at(inputs, index).name, value]));
    fill(find("output", element), result(view, typed, element.querySelector(":checked") !== null));
  };
  element.addEventListener("input", update);
  update();
}
