import { extent, sum } from "../../../core/statistics.js";
import { formatCount } from "../../../core/units.js";
import type { Manifest } from "../../../measurement/folder/manifest.js";
import type { Model } from "../../../model/types.js";
import { joined, type Markup, markup } from "../../markup.js";
import type { ModelEntry } from "../../model-view/build-view.js";
import { titleOf } from "../../model-view/title.js";
import { BRAND, SIMULATED_BADGE, THEME_BUTTON } from "../../page/document.js";
import type { Timeline } from "../../timeline/timeline.js";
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
  const links = [timeline && "Trace", entries.length > 0 && "Models", "Run"];
  return pageHeader(titleOf(model), links, figures, Boolean(simulated));
}

type Optional = string | false | undefined;

/** Each of `links` leads to the section whose id is its text in lower case. */
export function pageHeader(
  title: string,
  links: readonly Optional[],
  figures: readonly Optional[],
  simulated: boolean,
): Markup {
  const terms = figures.filter(Boolean).map((figure) => markup`<span class="term">${figure}</span>`);
  return markup`<nav aria-label="Sections">${BRAND}
<a href="#top">Overview</a>${links.map((text) => text && markup`<a href="#${text.toLowerCase()}">${text}</a>`)}${THEME_BUTTON}</nav>
<header id="top"><h1>${title}</h1>${simulated && SIMULATED_BADGE}<p>${joined(terms, " · ")}</p>
<noscript><p>The plots need JavaScript. Open this file in a browser.</p></noscript></header>`;
}
