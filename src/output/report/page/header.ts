import { extent, sum } from "../../../core/statistics.js";
import { formatCount } from "../../../core/units.js";
import type { Manifest } from "../../../measurement/folder/manifest.js";
import type { Model } from "../../../model/types.js";
import { joined, type Markup, markup } from "../../markup.js";
import type { ModelEntry } from "../../model-view/build-view.js";
import { titleOf } from "../../model-view/title.js";
import type { Timeline } from "../../timeline/timeline.js";
import { BOLT } from "./document.js";
import { showDate } from "./run.js";

export function header(
  model: Model,
  entries: readonly ModelEntry[],
  manifests: readonly Manifest[],
  timeline?: Timeline,
): Markup {
  const { automaton, provenance } = model;
  // One row of a table, or one call, is one observation of all its attributes.
  const observations = sum(
    model.subjects.map(
      ({ attributes }) => extent([0, ...attributes.map(({ samples }) => samples?.values.length ?? 0)])[1],
    ),
  );
  const [manifest] = manifests;
  const figures = [
    automaton && formatCount(automaton.states.size, "state"),
    automaton && formatCount(automaton.transitions.size, "call"),
    entries.length > 0 && formatCount(entries.length, "model"),
    observations > 0 && formatCount(observations, "observation"),
    manifest && showDate(manifest.started),
  ];
  const simulated = provenance.simulated || manifests.some((each) => each.simulated) || timeline?.simulated;
  return markup`<nav aria-label="Sections"><span class="brand"><svg viewBox="0 0 24 24" aria-hidden="true"><path d="${BOLT}"/></svg><span>Wattomata</span></span>
<a href="#top">Overview</a>${timeline && markup`<a href="#trace">Trace</a>`}${entries.length > 0 && markup`<a href="#models">Models</a>`}<a href="#run">Run</a>
<button type="button" id="theme" class="scripted" aria-label="Switch between light and dark" title="Switch between light and dark"></button></nav>
<header id="top"><h1>${titleOf(model)}</h1>${simulated && markup`<span class="badge" title="No hardware was measured.">Simulated data</span>`}
<p>${joined(
    figures.filter(Boolean).map((figure) => markup`<span class="term">${figure}</span>`),
    " · ",
  )}</p>
<noscript><p>The plots and the calculator need JavaScript. Open this file in a browser.</p></noscript></header>`;
}
