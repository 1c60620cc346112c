import { find } from "./dom.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const listeners: Array<() => void> = [];
const colours = new Map<string, string>();

/** For what is painted on a canvas, which styles do not reach. */
export function onThemeChange(listener: () => void): void {
  listeners.push(listener);
}

export function colour(name: string): string {
  if (!colours.has(name)) colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
  return colours.get(name) as string;
}

/** Follows the system until the user chooses. Paper is always light. */
export function setUpTheme(): void {
  let chosen: boolean | undefined;
  const apply = (dark = chosen ?? prefersDark.matches): void => {
    document.documentElement.classList.toggle("dark", dark);
    colours.clear();
    for (const listener of listeners) listener();
  };
  find("#theme").addEventListener("click", () => {
    chosen = !(chosen ?? prefersDark.matches);
    apply();
  });
  prefersDark.addEventListener("change", () => apply());
  addEventListener("beforeprint", () => apply(false));
  addEventListener("afterprint", () => apply());
  apply();
}
