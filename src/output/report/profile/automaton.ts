import type { Model } from "../../../model/types.js";
import { type Markup, markup } from "../../markup.js";
import { entriesOf } from "../../model-view/build-view.js";
import { automatonDot, layOut } from "../../model-view/graph.js";
import { automatonFigure } from "../page/overview.js";
import { folded } from "../page/parts.js";

/** What `predict` and `optimize` work on. */
export async function automatonSection(model: Model): Promise<Markup | undefined> {
  const { automaton } = model;
  if (!automaton) return undefined;
  const [graph = ""] = await layOut([automatonDot(automaton, entriesOf(model), { linked: false })]);
  const note = markup`<p class="note">Calls named <code>enter_…</code> only change the state, and cost nothing.</p>`;
  return markup`<section id="model"><div class="heading"><h2>Model</h2></div>
<p>To try another period, change it in <code>workload.txt</code> and run <code>wattomata predict</code>.</p>
${folded("The automaton", [automatonFigure(graph), note])}${folded("Its file", markup`<pre>${automaton.source}</pre>`)}</section>`;
}
