import type { Markup } from "../../markup.js";

/** What A4 and Letter leave. Plots must be drawn before the paper's layout is known. */
export const PAPER_WIDTH = 830;

/** An element that the page is known to hold. */
export function find<T extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): T {
  return within.querySelector(selector) as T;
}

const filled = new WeakMap<Element, string>();

/** Leaves the element alone if its content is the same, so that focus and selected text stay. */
export function refill(element: Element, content: Markup): void {
  if (filled.get(element) !== content.source) fill(element, content);
}

export function fill(element: Element, content: Markup): void {
  filled.set(element, content.source);
  element.innerHTML = content.source;
}

/** Binds the radio buttons of that name, and gives the function that sets them. */
export function bindChoice(name: string, onChange: (value: string) => void): (value: string) => void {
  const inputs = [...document.querySelectorAll<HTMLInputElement>(`input[name=${name}]`)];
  for (const input of inputs) input.addEventListener("change", () => onChange(input.value));
  return (value) => {
    for (const input of inputs) input.checked = input.value === value;
  };
}
