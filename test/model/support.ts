import { parseFormula } from "../../src/core/formula/parse.js";
import { seededRandom } from "../../src/core/random.js";

export const config = (values) => new Map(Object.entries(values));
export const constant = (value) => ({ type: "static", value });

/** A leaf whose coefficients are spelled c0, c1 and so on. */
export function analytic(text, coefficients, errors) {
  const formula = parseFormula(text.replace(/\bc(\d+)/g, "regression_arg($1)"), { caret: "power" });
  const covariance = errors?.map((error, i) => errors.map((_, j) => (i === j ? error ** 2 : 0)));
  return {
    type: "analytic",
    value: -1,
    formula,
    coefficients,
    error: covariance && { covariance, degreesOfFreedom: 30 },
  };
}

export const split = (parameter, children, value = -2) => ({
  type: "split",
  value,
  parameter,
  children: config(children),
});

/** `law` on the whole grid, `repeat` times, with relative noise. */
export function datasetOf(space, law, { noise = 0, repeat = 1, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const parameters = Object.keys(space).sort();
  const grid = parameters.reduce(
    (all, name) => all.flatMap((row) => space[name].map((value) => [...row, value])),
    [[]],
  );
  const rows = Array.from({ length: repeat }, () => grid).flat();
  const values = rows.map(
    (row) => law(Object.fromEntries(parameters.map((name, i) => [name, row[i]]))) * (1 + noise * random.normal()),
  );
  const attributes = [{ name: "y", parameters, rows, values }];
  return { subjects: [{ name: "s", attributes }], sources: [], parameterUnits: new Map(), simulated: true };
}
