import { cached } from "../../core/cached.js";
import type { Place } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { closestName } from "../../core/suggest.js";
import { formatCount } from "../../core/units.js";
import type { Configuration } from "../../core/values.js";
import { formulaValue, leafFor } from "../evaluate.js";
import { extrapolationsOf } from "../extrapolation.js";
import { asFitted } from "../predict.js";
import type { AttributeModel } from "../types.js";
import { unmetParameters } from "../unmet.js";
import type { QueryTable } from "./queries.js";
import { type PairFinder, unseenPairFinder } from "./unseen-pair.js";

/** Gathers what is doubtful about a table's predictions into one warning a cause. */
export class EvalWarnings {
  private readonly causes = new Map<string, { first: KnownWarning; lines: Set<number | undefined> }>();

  private readonly pairFinders = new Map<AttributeModel, PairFinder>();
  private readonly titles: ReadonlySet<string>;

  constructor(private readonly queries: QueryTable) {
    this.titles = new Set(queries.header.map((title) => title.toLowerCase()));
  }

  add(key: string, place: Place, describe: () => KnownWarning): void {
    const cause = this.causes.get(key) ?? { first: { ...describe(), place }, lines: new Set() };
    this.causes.set(key, cause);
    cause.lines.add(place.line);
  }

  /** For what holds of the model, whatever the row. */
  addOnce(warning: KnownWarning): void {
    this.causes.set(warning.message, { first: warning, lines: new Set() });
  }

  /**
   * Says whether the model lacks what it needs, and gives only a typical value.
   * `isComplete` is for a configuration that is not the row's own, and in which nothing can be forgotten.
   */
  check(
    attribute: AttributeModel,
    label: string,
    configuration: Configuration,
    place: Place,
    isComplete = false,
  ): boolean {
    const pair = cached(this.pairFinders, attribute, () => unseenPairFinder(attribute))(configuration);
    for (const { parameter, value, measured } of extrapolationsOf(attribute, configuration)) {
      // The pair's warning says the same more plainly.
      if (pair?.includes(parameter)) continue;
      this.add(`outside ${parameter}`, place, () => ({
        code: "extrapolation",
        message: `${parameter} = ${value} lies outside what was measured for ${label} (${measured})`,
        nextStep: "The prediction is an extrapolation, and its interval may be too narrow. Measure there to be sure.",
      }));
    }
    if (pair) {
      this.add("unseen pair", place, () => ({
        code: "extrapolation",
        message: `${pair.join(" and ")} were never on together when ${label} was measured`,
        nextStep: "If they interact, the prediction and its interval miss that. Measure with both on to be sure.",
      }));
    }
    const seen = asFitted(attribute, configuration);
    const unmet = unmetParameters(attribute.node, seen);
    const lacking = unmet.filter(
      (name) => !(attribute.sometimesUnset?.includes(name) && (isComplete || this.isGiven(name))),
    );
    for (const parameter of lacking) {
      this.addUnset(
        parameter,
        place,
        `${label} needs ${parameter}, which has no usable value, so its prediction is only a typical value`,
      );
    }
    const leaf = unmet.length === 0 ? leafFor(attribute.node, seen) : undefined;
    if (leaf?.type !== "analytic" || formulaValue(leaf, seen) !== undefined) return lacking.length > 0;
    this.add(`no value ${label}`, place, () => ({
      code: "no-value",
      message: `the formula for ${label} has no finite value, so its prediction is only a typical value`,
      nextStep: "Look for a division by zero, or a logarithm or root of a negative number.",
    }));
    return true;
  }

  warnings(): KnownWarning[] {
    return [...this.causes.values()].map(({ first, lines }) =>
      lines.size > 1
        ? { ...first, message: `${first.message}; likewise in ${formatCount(lines.size - 1, "more row")}` }
        : first,
    );
  }

  isGiven(parameter: string): boolean {
    return this.queries.isComplete || this.titles.has(parameter.toLowerCase());
  }

  addUnset(parameter: string, place: Place, message: string, key = `unset ${parameter}`): void {
    this.add(key, place, () => this.unset(parameter, message));
  }

  private unset(parameter: string, message: string): KnownWarning {
    const { header } = this.queries;
    const withUnit = header.find(
      (title) => title.startsWith(parameter) && /^[ _([]/.test(title.slice(parameter.length)),
    );
    const close = this.isGiven(parameter) ? undefined : (closestName(parameter, header) ?? withUnit);
    return {
      code: "unset-parameter",
      message,
      nextStep: close ? `Is the column "${close}" meant to be "${parameter}"?` : `Give ${parameter} a value.`,
    };
  }
}
