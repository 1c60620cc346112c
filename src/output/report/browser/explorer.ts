// A model's plots, with the controls that choose what they show.
import { at, range, thinnedWithEnds, unique } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { breakable, type Markup, markup } from "../../markup.js";
import { boxChart, orderChart, residualChart } from "../../model-view/check-charts.js";
import { fitChart } from "../../model-view/fit-chart.js";
import { firstAcross, plottable, rowsIn, type Slice, sliceAlong } from "../../model-view/slice.js";
import { type ModelView, numericLevels, type Observations } from "../../model-view/view.js";
import { fill, find } from "../../page/browser/dom.js";
import { showSetting } from "../../quantity.js";
import { showChart } from "./charts.js";

const FIT_HEIGHT = 340;
const CHECK_HEIGHT = 220;
const MAX_OPTIONS = 100;
const MAX_UNFOLDED = 5;
const ANY = "any";

type Switch = "showOthers" | "logarithmicX" | "logarithmicY";

export function option(value: string | number, text: string, selected: boolean): Markup {
  return markup`<option value="${value}"${selected && markup` selected`}>${text}</option>`;
}

function settingSelect(view: ModelView, slice: Slice, index: number): Markup {
  const { name, unit, levels, matters } = at(view.parameters, index);
  const current = levels.indexOf(slice.settings.get(name));
  const isFixed = slice.fixed.has(name);
  const codes = unique([...thinnedWithEnds(range(levels.length), MAX_OPTIONS), current]).sort((a, b) => a - b);
  const options = codes.map((code) => option(code, showSetting(levels[code], unit), isFixed && code === current));
  return markup`<label><span>${breakable(name)}</span><select data-setting="${index}">${!matters && option(ANY, ANY, !isFixed)}${options}</select></label>`;
}

function controls(view: ModelView, slice: Slice): Markup {
  const candidates = plottable(view);
  const others = candidates.filter((index) => index !== slice.across);
  const relevant = others.filter((index) => at(view.parameters, index).matters);
  const unfolded = [others, relevant].find(({ length }) => length <= MAX_UNFOLDED) ?? [];
  const rest = others.filter((index) => !unfolded.includes(index));
  const selects = (indices: number[]): Markup[] => indices.map((index) => settingSelect(view, slice, index));
  const axes = candidates.map((index) => option(index, at(view.parameters, index).name, index === slice.across));
  return markup`<div class="fields"><label class="across"><span>Plot against</span><select data-across>${axes}</select></label>${selects(unfolded)}</div>
${rest.length > 0 && markup`<details class="more"><summary>${rest.length} more ${rest.length === 1 ? "parameter" : "parameters"}</summary><div class="fields">${selects(rest)}</div></details>`}`;
}

function switches(view: ModelView, slice: Slice): Markup {
  const box = (name: Switch, text: string, title = ""): Markup =>
    markup`<label class="check" title="${title}"><input type="checkbox" data-switch="${name}"${slice[name] && markup` checked`}> ${text}</label>`;
  const parameter = at(view.parameters, slice.across);
  const isPositive = !view.observations || extent(view.observations.values)[0] > 0;
  const explanation = "Each keeps its own error, and is moved by what the model says that its settings change.";
  return markup`<div class="switches"><span class="count" aria-live="polite"></span>
${view.observations && plottable(view).length > 1 && box("showOthers", "Other settings", explanation)}
${!parameter.discrete && extent(numericLevels(parameter))[0] > 0 && box("logarithmicX", "Log x")}${isPositive && box("logarithmicY", "Log y")}</div>`;
}

function showChecks(element: Element, view: ModelView, observations: Observations, across: number | undefined): void {
  const checks = [
    { heading: "Residuals", chart: residualChart(view, observations) },
    { heading: "Box plot of all observations", chart: boxChart(view, observations, across) },
    ...(across === undefined ? [] : [{ heading: "In the order measured", chart: orderChart(view, observations) }]),
  ];
  fill(element, markup`${checks.map(({ heading }) => markup`<div><h4>${heading}</h4><div class="plot"></div></div>`)}`);
  for (const [index, plot] of element.querySelectorAll(".plot").entries())
    showChart(plot, at(checks, index).chart, CHECK_HEIGHT);
}

function applyChange(view: ModelView, slice: Slice, { dataset, value, checked }: HTMLInputElement): void {
  if (dataset.switch) slice[dataset.switch as Switch] = checked;
  if (dataset.setting === undefined) return;
  const { name, levels } = at(view.parameters, Number(dataset.setting));
  if (value === ANY) slice.fixed.delete(name);
  else {
    slice.fixed.add(name);
    slice.settings.set(name, levels[Number(value)]);
  }
}

function showSlice(card: Element, view: ModelView, across: number): void {
  const { observations } = view;
  const element = find(".fit", card);
  const slice = sliceAlong(view, across);
  const draw = (): void => {
    showChart(find(".plot", element), fitChart(view, slice), FIT_HEIGHT);
    if (!observations) return;
    const count = rowsIn(view, observations, slice).length;
    const others = element.querySelector<HTMLInputElement>("[data-switch=showOthers]");
    if (others) others.disabled = count === observations.order.length;
    find(".count", element).textContent =
      `${count || "None"} of ${observations.order.length} measured at these settings`;
  };
  fill(element, markup`${controls(view, slice)}<div class="plot"></div>${switches(view, slice)}`);
  element.onchange = ({ target }): void => {
    const control = target as HTMLInputElement;
    if (control.dataset.across === undefined) {
      applyChange(view, slice, control);
      draw();
    } else {
      showSlice(card, view, Number(control.value));
      find("[data-across]", element).focus();
    }
  };
  draw();
  if (observations) showChecks(find(".checks", card), view, observations, across);
}

export function setUpExplorer(card: Element, view: ModelView): void {
  const { observations } = view;
  const across = firstAcross(view);
  if (across !== undefined) showSlice(card, view, across);
  else if (observations) {
    fill(find(".fit", card), markup`<h4>In the order measured</h4><div class="plot"></div>`);
    showChart(find(".fit .plot", card), orderChart(view, observations), CHECK_HEIGHT);
    showChecks(find(".checks", card), view, observations, undefined);
  }
}
