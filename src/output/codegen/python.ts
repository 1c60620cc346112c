import { indent } from "../../core/indent.js";
import type { Exporter } from "../exporter.js";
import { type Helper, helpersFor } from "./body.js";
import { operationHelpers } from "./expression.js";
import { headline, nameOfModel } from "./names.js";
import { rows, type Script, type ScriptLanguage, scriptOf } from "./script.js";

const INDENT = "    ";

const PYTHON: ScriptLanguage = {
  language: "python",
  nothing: "None",
  notANumber: "math.nan",
  conditional: (tests, body) => [`if ${tests.join(" and ")}:`, ...indent(body, INDENT)],
  equals: "==",
  isUnset: (value) => `${value} is None`,
  isNotANumber: (value) => `math.isnan(${value})`,
  not: (test) => `not ${test}`,
  guarded: (expression, typical) => `_finite(lambda: ${expression}, ${typical})`,
  statement: (text) => text,
  definition: (name, body) => [`def ${name}(p):`, ...indent(body, INDENT), "", ""],
  record: (fields) => `dict(${fields.map(([name, value]) => `${name}=${value}`).join(", ")})`,
};

const OPERATIONS = operationHelpers("python").map(
  ({ name, operands, expression }): Helper => [
    name,
    `def _${name}(${operands.join(", ")}):\n${INDENT}return ${expression}\n\n`,
  ],
);

const readingSource = ({ names }: Script): string => `import math
import numbers
import re

_NAMES = {(name, spelled): value for name, spelled, value in [
${rows(names, INDENT)}]}


def _read(name, value):
    if not isinstance(value, str):
        return value if value == value else None
    if (name, value) in _NAMES:
        return _NAMES[name, value]
    return float(value) if re.fullmatch(r"\\s*[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?\\s*", value) else value or None


def _get(p, name, unset=None):
    value = _read(name, p.get(name))
    return unset if value is None else value


def _number(p, name, unset=None):
    value = _get(p, name, unset)
    return float(value) if isinstance(value, numbers.Real) else math.nan


def _finite(formula, typical):
    try:
        value = formula()
    except (ArithmeticError, ValueError):
        return typical
    return value if math.isfinite(value) else typical


def _bits(value):
    return bin(abs(int(value))).count("1")


def _checked(value, what):
    if math.isnan(value):
        raise ValueError(what + " has no value: a parameter that it needs is unset")
    return value

`;

const predictSource = ({ models, coverages }: Script): string => `_MODELS = [
${rows(models, INDENT)}]
_COVERAGES = [
${rows(coverages, INDENT)}]


def predict(subject, attribute, settings=None):
    """An attribute of a state, a call or a table. A parameter that settings lacks is unset."""
    for model in _MODELS:
        if model[:2] == [subject, attribute]:
            return _checked(model[2]({} if settings is None else settings), subject + "." + attribute)
    raise KeyError("the model has no " + subject + "." + attribute)


def _covered(subject, kind, p):
    return all(covered(p) for name, own, covered in _COVERAGES if name == subject and kind in (None, own))


def covers(subject, settings=None):
    """False where predict gives only a typical value for an unset parameter, or leaves the known range."""
    if not any(model[0] == subject for model in _MODELS):
        raise KeyError("the model has no " + subject)
    return _covered(subject, None, {} if settings is None else settings)
`;

const accountSource = ({ states, parameters, calls }: NonNullable<Script["device"]>): string => `
_STATES = dict([
${rows(states, INDENT)}])
_PARAMETERS = dict([
${rows(parameters, INDENT)}])
_CALLS = dict([
${rows(calls, INDENT)}])


def _normalised(name, value):
    if name not in _PARAMETERS:
        return value
    read, normalise = _read(name, value), _PARAMETERS[name]["normalise"]
    named = _NAMES.get((name, value), _NAMES.get((name, read)))
    if named is not None:
        return named
    return normalise({"param": read}) if normalise and isinstance(read, numbers.Real) else read


class Account:
    """Adds up calls and waits as \`wattomata predict\` does. Interrupts fire by themselves.

    \`unpriced\` holds the states and calls that were met and have no model. The totals lack it.
    \`uncovered\` holds those that were met with settings that the model does not cover.
    """

    def __init__(self):
        self.state = "UNINITIALIZED"
        self.settings = {name: parameter["initial"] for name, parameter in _PARAMETERS.items()}
        self.energy_J = 0.0
        self.duration_s = 0.0
        self.unpriced = set()
        self.uncovered = set()

    def wait(self, seconds):
        if seconds == 0:
            return
        if math.isnan(seconds):
            raise ValueError(f"a wait cannot last {seconds} s")
        if not _covered(self.state, "state", self.settings):
            self.uncovered.add(self.state)
        power = _STATES[self.state]
        if power:
            self.energy_J += _checked(power(self.settings), self.state) * seconds
        else:
            self.unpriced.add(self.state)
        self.duration_s += seconds

    def set(self, name, value):
        """For a parameter that no call sets."""
        if name not in _PARAMETERS:
            raise KeyError("there is no parameter " + name)
        self.settings[name] = _normalised(name, value)

    def call(self, name, *args):
        """The arguments are as the automaton spells them."""
        move = name in _CALLS and not _CALLS[name]["interrupt"] and self._plan(name, args)
        if not move:
            raise ValueError(f"{name}{args} is not a call that is allowed in {self.state}")
        self._take(*move[1:])
        for _ in range(1000):
            due = [self._plan(other, ()) for other, call in _CALLS.items() if call["interrupt"]]
            first = min(filter(None, due), key=lambda planned: planned[0], default=None)
            if first is None:
                return
            if first[0] == math.inf:
                raise ValueError(f"the model does not say when {self.state} ends")
            self.wait(first[0])
            self._take(*first[1:])
        raise ValueError(f"after {name} the interrupts never end")

    def _plan(self, name, args):
        call = _CALLS[name]
        to = dict(call["edges"]).get(self.state)
        if to is None or len(args) != len(call["args"]):
            return None
        given = [(own, seen, _normalised(seen, value)) for (own, seen), value in zip(call["args"], args)]
        if call["guard"] and not call["guard"]({**self.settings, **{own: value for own, _, value in given}}):
            return None
        values = {**dict(call["sets"]), **{seen: value for _, seen, value in given}}
        effect = {seen: value for seen, value in values.items() if seen in _PARAMETERS}
        before = {_PARAMETERS[seen]["before"]: self.settings[seen] for seen in effect}
        p = {**self.settings, **before, **values, "source_state": self.state}
        return _checked(call["timeout"](p), name) if call["timeout"] else math.inf, name, p, to, effect

    def _take(self, name, p, to, effect):
        call = _CALLS[name]
        duration = _checked(call["duration"](p), name) if call["duration"] else 0
        if call["unpriced"]:
            self.unpriced.add(name)
        if not _covered(name, "transition", p):
            self.uncovered.add(name)
        if call["energy"]:
            self.energy_J += _checked(call["energy"](p), name)
            self.duration_s += duration
        else:
            self.wait(duration)
        self.state = to
        self.settings.update(effect)
`;

export const pythonExporter: Exporter = {
  export(model, _, observer) {
    const script = scriptOf(model, PYTHON, observer);
    const parts = [
      `"""${headline(model)}"""\n`,
      readingSource(script),
      ...helpersFor(script.functions, OPERATIONS, "_"),
      script.functions,
      predictSource(script),
      script.device && accountSource(script.device),
    ];
    return [{ name: `${nameOfModel(model)}.py`, content: parts.filter(Boolean).join("\n") }];
  },
};
