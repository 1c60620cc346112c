import type { Exporter } from "../exporter.js";
import { indented } from "./body.js";
import { headline, nameOfModel } from "./names.js";
import { rows, type Script, type ScriptLanguage, scriptOf } from "./script.js";

const INDENT = "    ";

const PYTHON: ScriptLanguage = {
  language: "python",
  privatePrefix: "_",
  nothing: "None",
  notANumber: "math.nan",
  conditional: (tests, body) => [`if ${tests.join(" and ")}:`, ...indented(body, INDENT)],
  test(test, value, numeric) {
    if (!("value" in test)) return test.kind === "unset" ? `${value} is None` : `math.isnan(${numeric})`;
    return `${test.kind === "==" ? value : numeric} ${test.kind} ${JSON.stringify(test.value)}`;
  },
  guarded: (expression, typical) => `_finite(lambda: ${expression}, ${typical})`,
  statement: (text) => text,
  definition: (name, body) => [`def ${name}(p):`, ...indented(body, INDENT), "", ""],
  record: (fields) => `dict(${fields.map(([name, value]) => `${name}=${value}`).join(", ")})`,
};

const HELPERS = `import math
import numbers


def _get(p, name, unset=None):
    value = p.get(name)
    return unset if value is None or value != value else value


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

const predictSource = ({ models }: Script): string => `_MODELS = [
${rows(models, INDENT)}]


def predict(subject, attribute, settings=None):
    """An attribute of a state, a call or a table. A parameter that settings lacks is unset."""
    for model in _MODELS:
        if model[:2] == [subject, attribute]:
            return _checked(model[2]({} if settings is None else settings), subject + "." + attribute)
    raise KeyError("the model has no " + subject + "." + attribute)
`;

const accountSource = ({ states, parameters, calls }: NonNullable<Script["device"]>): string => `
_STATES = dict([
${rows(states, INDENT)}])
_PARAMETERS = dict([
${rows(parameters, INDENT)}])
_CALLS = dict([
${rows(calls, INDENT)}])


def _normalised(name, value):
    parameter = _PARAMETERS.get(name, {})
    named = dict(parameter.get("names", [])).get(str(value))
    if named is not None:
        return named
    if parameter.get("normalise") and isinstance(value, numbers.Real):
        return parameter["normalise"]({"param": value})
    return value


class Account:
    """Adds up calls and waits as \`wattomata predict\` does. Interrupts fire by themselves.

    \`unpriced\` holds the states and calls that were met and have no price. The totals lack it.
    """

    def __init__(self):
        self.state = "UNINITIALIZED"
        self.settings = {name: parameter["initial"] for name, parameter in _PARAMETERS.items()}
        self.energy_J = 0.0
        self.duration_s = 0.0
        self.unpriced = set()

    def wait(self, seconds):
        if seconds == 0:
            return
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
      HELPERS,
      script.functions,
      predictSource(script),
      script.device && accountSource(script.device),
    ];
    return [{ name: `${nameOfModel(model)}.py`, content: parts.filter(Boolean).join("\n") }];
  },
};
