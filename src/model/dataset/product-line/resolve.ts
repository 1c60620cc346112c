import { at } from "../../../core/arrays.js";
import { type Configuration, compareValues } from "../../../core/values.js";
import { configurationOfSettings, LEVELS, numberIn, settingsOfConfiguration, spellNumber } from "./dot-config.js";
import type { DotConfig, KconfigChoice, KconfigExpression, KconfigOption, ProductLine } from "./types.js";

const [OFF, MODULE, ON] = [0, 1, 2];

const COMPARISONS: Readonly<Record<string, (order: number) => boolean>> = {
  "=": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

const isSwitch = ({ type }: KconfigOption): boolean => type === "bool" || type === "tristate";

/** Applies the stored rules to the settings that a user requests. Each option is worked out once, when another first needs it. */
class Resolver {
  private readonly options: ReadonlyMap<string, KconfigOption>;
  private readonly choices: ReadonlyMap<string, KconfigChoice>;
  private readonly known = new Map<string, string | undefined>();

  constructor(
    private readonly line: ProductLine,
    private readonly requests: DotConfig,
  ) {
    this.options = new Map(line.options.map((option) => [option.name, option]));
    this.choices = new Map(line.choices.map((choice) => [choice.name, choice]));
  }

  /** What a `.config` says of an option; undefined if it is not written there. */
  setting(name: string): string | undefined {
    const option = this.options.get(name);
    if (!option || this.known.has(name)) return this.known.get(name);
    // Kconfig forbids loops. This ends one in a damaged file.
    this.known.set(name, undefined);
    const value = isSwitch(option)
      ? this.switchSetting(option)
      : option.type === "string"
        ? this.stringSetting(option)
        : this.numberSetting(option);
    this.known.set(name, value);
    return value;
  }

  private text(expression: KconfigExpression): string {
    if (typeof expression === "string") return expression;
    const option = expression[0] === "option" ? this.options.get(expression[1]) : undefined;
    if (!option || isSwitch(option)) return at(LEVELS, this.level(expression));
    const setting = this.setting(option.name) ?? "";
    return option.type === "string" ? setting.slice(1, -1).replace(/\\(.)/g, "$1") : setting;
  }

  private number(expression: KconfigExpression): number | undefined {
    const type = expression[0] === "option" ? this.options.get(at(expression, 1) as string)?.type : undefined;
    const text = this.text(expression);
    return LEVELS.includes(text) ? LEVELS.indexOf(text) : numberIn(text, type);
  }

  private level(expression: KconfigExpression): number {
    if (typeof expression === "string") return Math.max(LEVELS.indexOf(expression), OFF);
    if (expression[0] === "option") return this.level(this.setting(expression[1]) ?? "n");
    if (expression[0] === "choice") return this.mode(this.choices.get(expression[1]));
    const [operator, ...operands] = expression;
    if (operator === "not") return ON - this.level(at(operands, 0));
    if (operator === "and") return operands.reduce((min, operand) => min && Math.min(min, this.level(operand)), ON);
    if (operator === "or")
      return operands.reduce((max, operand) => (max === ON ? ON : Math.max(max, this.level(operand))), OFF);
    const numbers = operands.map((operand) => this.number(operand));
    const sides = numbers.every((number) => number !== undefined)
      ? numbers
      : operands.map((operand) => this.text(operand));
    return COMPARISONS[operator]?.(compareValues(sides[0] ?? "", sides[1] ?? "")) ? ON : OFF;
  }

  /** What cannot be a module is on instead. */
  private allowed(level: number, { type }: KconfigOption | KconfigChoice): number {
    return level === MODULE && (type !== "tristate" || this.level(this.line.modules) === OFF) ? ON : level;
  }

  private requestedLevel(name: string): number {
    return this.level(this.requests.get(name) ?? "n");
  }

  private mode(choice: KconfigChoice | undefined): number {
    if (!choice) return OFF;
    const requested = Math.max(
      choice.optional ? OFF : MODULE,
      ...choice.members.map((member) => this.requestedLevel(member)),
    );
    return this.allowed(Math.min(requested, this.allowed(this.level(choice.visible), choice)), choice);
  }

  private visibility(option: KconfigOption | undefined): number {
    if (!option) return OFF;
    const level = this.level(option.visible);
    const choice = this.choices.get(option.choice ?? "");
    if (!choice) return this.allowed(level, option);
    const isOn = this.mode(choice) === ON;
    const suitsMode = option.type === "tristate" ? !(isOn && level === MODULE) : isOn;
    return suitsMode ? (isOn && level > OFF ? ON : level) : OFF;
  }

  private selection({ members, defaults }: KconfigChoice): string | undefined {
    const requested = members.findLast((member) => this.requests.get(member) === "y");
    const preferred = defaults.filter(([, condition]) => this.level(condition) > OFF).map(([member]) => member);
    return [requested ?? "", ...preferred, ...members].find(
      (member) => this.visibility(this.options.get(member)) > OFF,
    );
  }

  private activeDefault({
    defaults,
  }: KconfigOption): [value: KconfigExpression, condition: KconfigExpression] | undefined {
    return defaults.find(([, condition]) => this.level(condition) > OFF);
  }

  private switchSetting(option: KconfigOption): string | undefined {
    const visibility = this.visibility(option);
    const requested = Math.min(this.requestedLevel(option.name), visibility);
    const choice = this.choices.get(option.choice ?? "");
    if (choice && visibility === OFF) return undefined;
    if (choice) return visibility === ON ? (this.selection(choice) === option.name ? "y" : "n") : at(LEVELS, requested);
    const implied = this.level(option.implied);
    const suggested = this.level(option.depends) > OFF ? implied : OFF;
    const fallback = Math.max(this.level(["and", ...(this.activeDefault(option) ?? ["n"])]), suggested);
    const level = Math.max(
      visibility > OFF && LEVELS.includes(this.requests.get(option.name) ?? "") ? requested : fallback,
      this.level(option.selected),
    );
    if (level === OFF) return visibility > OFF ? "n" : undefined;
    return at(LEVELS, implied === ON ? ON : this.allowed(level, option));
  }

  private numberSetting(option: KconfigOption): string | undefined {
    const read = (expression: KconfigExpression): number => numberIn(this.text(expression), option.type) ?? 0;
    const range = option.ranges.find(([, , condition]) => this.level(condition) > OFF);
    const clamped = (value: number): number =>
      range ? Math.min(Math.max(value, read(range[0])), read(range[1])) : value;
    const isVisible = this.visibility(option) > OFF;
    const requested = isVisible ? numberIn(this.requests.get(option.name) ?? "", option.type) : undefined;
    if (requested !== undefined && Number.isInteger(requested) && clamped(requested) === requested)
      return spellNumber(requested, option.type);
    const fallback = this.activeDefault(option)?.[0];
    if (fallback === undefined && !isVisible) return undefined;
    const value = numberIn(this.text(fallback ?? ""), option.type);
    return value === undefined && clamped(0) === 0 ? "" : spellNumber(clamped(value ?? 0), option.type);
  }

  private stringSetting(option: KconfigOption): string | undefined {
    const isVisible = this.visibility(option) > OFF;
    if (isVisible && this.requests.has(option.name)) return this.requests.get(option.name);
    const fallback = this.activeDefault(option)?.[0];
    return fallback === undefined && !isVisible
      ? undefined
      : `"${this.text(fallback ?? "").replace(/["\\]/g, "\\$&")}"`;
  }
}

/** The `.config` that Kconfig makes of these requests. */
export function resolveSettings(line: ProductLine, requests: DotConfig): DotConfig {
  const resolver = new Resolver(line, requests);
  const entries = line.options.map(({ name }): [string, string | undefined] => [name, resolver.setting(name)]);
  return new Map(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** The valid configuration that Kconfig makes of `wanted`: with defaults filled in, selections applied, and what is invisible unset. */
export function resolveConfiguration(line: ProductLine, wanted: Configuration): Configuration {
  return configurationOfSettings(resolveSettings(line, settingsOfConfiguration(line, wanted)), line);
}

/** The parameters in `wanted` that Kconfig gives another value. For one that is `n`, unset is as good. */
export function overruled(line: ProductLine, wanted: Configuration): string[] {
  const resolved = resolveConfiguration(line, wanted);
  return [...wanted].filter(([name, value]) => (resolved.get(name) ?? "n") !== value).map(([name]) => name);
}
