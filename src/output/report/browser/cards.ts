import { inputsOf, type ModelView } from "../../model-view/view.js";
import { find } from "../../page/browser/dom.js";
import { setUpCalculator } from "./calculator.js";
import { setUpExplorer } from "./explorer.js";

/** Besides the open cards, this many are printed of those whose model depends on a parameter. */
const MAX_PRINTED = 40;

/** A card's plots are drawn when it is first opened. */
export function setUpCards(views: ReadonlyMap<string, ModelView>): void {
  const cards = [...document.querySelectorAll<HTMLDetailsElement>("details.model")];
  const drawn = new Set<Element>();
  const open = (card: HTMLDetailsElement): void => {
    const view = views.get(card.id);
    card.open = true;
    if (!view || drawn.has(card)) return;
    drawn.add(card);
    setUpCalculator(find(".calculator", card), view, card.id);
    setUpExplorer(card, view);
  };
  const openLinked = (hash: string): boolean => {
    const card = cards.find(({ id }) => `#${id}` === hash);
    if (!card) return false;
    open(card);
    card.scrollIntoView();
    find("summary", card).focus({ preventScroll: true });
    return true;
  };
  for (const card of cards) {
    card.addEventListener("toggle", () => card.open && open(card));
    if (card.open) open(card);
  }
  document.querySelector("#open-all")?.addEventListener("click", ({ target }) => {
    const closing = cards.every((card) => card.open);
    for (const card of cards) card.open = !closing;
    (target as Element).textContent = closing ? "Open all" : "Close all";
  });
  addEventListener("hashchange", () => openLinked(location.hash));
  // A second click on a link changes no hash, and must still open the card.
  addEventListener("click", (event) => {
    const link = (event.target as Element).closest("a");
    const hash = link?.getAttribute("href") ?? link?.getAttribute("xlink:href");
    if (hash === location.hash && openLinked(hash)) event.preventDefault();
  });
  addEventListener("beforeprint", () => {
    const closed = cards
      .filter(({ id, open }) => !open && inputsOf(views.get(id) as ModelView).length > 0)
      .slice(0, MAX_PRINTED);
    for (const card of closed) open(card);
    const restore = (): void => {
      for (const card of closed) card.open = false;
    };
    addEventListener("afterprint", restore, { once: true });
  });
  openLinked(location.hash);
}
