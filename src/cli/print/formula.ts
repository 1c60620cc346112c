const WIDTH = 100;
/** A fitted number as `displayText` gives it with its error. */
const ESTIMATE = /\(([^\s(]+) ± ([^\s)]+)\)/g;
const SIGN_BETWEEN_TERMS = /(?<=\S) (?=[+−] )/;

const withoutErrors = (text: string): string => text.replace(ESTIMATE, "$1");

/** The line cut before each sign that stands outside all brackets. */
function termsIn(line: string): string[] {
  const terms: string[] = [];
  for (const piece of line.split(SIGN_BETWEEN_TERMS)) {
    const last = terms.at(-1) ?? "";
    terms.push(last.split("(").length > last.split(")").length ? `${terms.pop()} ${piece}` : piece);
  }
  return terms;
}

function wrapped(line: string): string[] {
  const margin = `${/^ */.exec(line)?.[0]}    `;
  const [first = "", ...others] = termsIn(line);
  const lines = [first];
  for (const term of others) {
    const fits = withoutErrors(`${lines.at(-1)} ${term}`).length <= WIDTH;
    lines.push(fits ? `${lines.pop()} ${term}` : margin + term);
  }
  return lines;
}

function errorsOf(line: string): string {
  return [...line.matchAll(ESTIMATE)].reduce(
    (below, { index, 2: error }) => `${`${below} `.padEnd(withoutErrors(line.slice(0, index)).length)}±${error}`,
    "",
  );
}

/** Moves each standard error below its number, where it does not break up the formula. A lone constant keeps its own. */
export function withErrorsBelow(line: string): string[] {
  const isConstant = /(?:[=:] |^ *\+? *)−?\(\S+ ± \S+\)(?: \S+)?$/.test(line);
  if (isConstant) return [line];
  return wrapped(line).flatMap((part) => [withoutErrors(part), errorsOf(part)].filter(Boolean));
}
