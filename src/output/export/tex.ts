const ESCAPES = new Map(
  Object.entries({
    "\\": "\\textbackslash{}",
    "^": "\\textasciicircum{}",
    "~": "\\textasciitilde{}",
    "|": "\\textbar{}",
    '"': "\\texttt{\\char34}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "<": "\\ensuremath{<}",
    ">": "\\ensuremath{>}",
    "≤": "\\ensuremath{\\le}",
    "≥": "\\ensuremath{\\ge}",
    "≠": "\\ensuremath{\\ne}",
    "−": "\\ensuremath{-}",
    "±": "\\ensuremath{\\pm}",
    "·": "\\ensuremath{\\cdot}",
    "°": "\\textdegree{}",
    "–": "--",
    "…": "\\dots{}",
    "\u00A0": "\\,",
    µ: "\\textmu{}",
    μ: "\\textmu{}",
    Ω: "\\ensuremath{\\Omega}",
    ...Object.fromEntries([..."#$%&_{}"].map((character) => [character, `\\${character}`])),
  }),
);

/** Text for LaTeX's text mode. Letters of other scripts stay as they are, for an engine that has them. */
export function texText(text: string): string {
  return [...text]
    .map((character) => ESCAPES.get(character) ?? (/[\s\p{Cc}]/u.test(character) ? " " : character))
    .join("");
}
