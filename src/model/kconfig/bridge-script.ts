/**
 * The Python side of the bridge. It answers one JSON request a line, and leaves all of Kconfig's semantics to
 * Kconfiglib. It is text here so that it travels inside the bundle.
 */
export const BRIDGE_SCRIPT = `
import sys
sys.path.append(sys.path.pop(0))  # the project's own scripts must not hide Python's
import json, os, random, tempfile

answers, sys.stdout = sys.stdout, sys.stderr  # a Kconfig file may print
def answer(**fields):
    print(json.dumps(fields), file=answers, flush=True)

try:
    import kconfiglib as k
except ImportError:
    sys.exit(answer(missing=True))
try:
    conf = k.Kconfig(sys.argv[1], warn=False)
except (k.KconfigError, OSError) as error:
    sys.exit(answer(error=str(error).strip()))

STEPS = 5
symbols = [s for s in conf.unique_defined_syms if s.orig_type != k.UNKNOWN]
choices = [c for c in conf.unique_choices if c.syms]
names = {c: c.name or "UNNAMED_CHOICE_%d" % i for i, c in enumerate(conf.unique_choices)}
names = {c: n + "_CHOICE" if n in conf.syms and conf.syms[n].nodes else n for c, n in names.items()}
OPERATORS = {k.AND: "and", k.OR: "or", k.NOT: "not", **k.REL_TO_STR}

def rule(e):
    if isinstance(e, k.Choice):
        return ["choice", names[e]]
    if isinstance(e, k.Symbol):
        return ["option", e.name] if e.nodes and e.orig_type != k.UNKNOWN else e.str_value
    return [OPERATORS[e[0]], *map(rule, k.split_expr(e, e[0]) if e[0] in (k.AND, k.OR) else e[1:])]

def head(item, name):
    prompts = [rule(node.prompt[1]) for node in item.nodes if node.prompt]
    return dict(name=name, type=k.TYPE_TO_STR[item.orig_type], visible=["or", *prompts] if prompts else "n")

def describe():
    return dict(
        prefix=conf.config_prefix,
        modules=rule(conf.modules),
        options=[dict(head(s, s.name), depends=rule(s.direct_dep), selected=rule(s.rev_dep), implied=rule(s.weak_rev_dep),
                      defaults=[list(map(rule, d)) for d in s.defaults], ranges=[list(map(rule, r)) for r in s.ranges],
                      **({"choice": names[s.choice]} if s.choice else {})) for s in symbols],
        choices=[dict(head(c, names[c]), optional=c.is_optional, members=[s.name for s in c.syms],
                      defaults=[[s.name, rule(cond)] for s, cond in c.defaults]) for c in choices])

def load(text):
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "config")
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
        conf.unset_values()  # loading alone keeps a choice's earlier selection
        conf.load_config(path)

def current():
    return "".join(s.config_string for s in symbols)

def complete(text):
    load(text)
    return current()

def bounds(s):
    active = [r for r in s.ranges if k.expr_value(r[2])] if s.visibility and s.orig_type in (k.INT, k.HEX) else []
    return active and [int(end.str_value or "0", 16 if s.orig_type == k.HEX else 10) for end in active[0][:2]]

def spell(s, number):
    return hex(number) if s.orig_type == k.HEX else str(number)

def alternatives(item):
    ends = isinstance(item, k.Symbol) and bounds(item)
    if ends:
        return [spell(item, ends[0] + (ends[1] - ends[0]) * step // (STEPS - 1)) for step in range(STEPS)]
    return [level for level in item.assignable if level != item.tri_value]

def neighbours(text):
    start = complete(text)
    found = {}
    for item, value in [(item, value) for item in symbols + choices for value in alternatives(item)]:
        load(start)
        item.set_value(value)
        found[current()] = True
    return [text for text in found if text != start]

def draw(seed):
    source = random.Random(seed).random  # the one method whose results are the same in every Python
    below = lambda count: min(int(source() * count), count - 1)
    pick = lambda items: items[below(len(items))]
    conf.unset_values()
    for item in symbols + choices:
        if item.orig_type in (k.BOOL, k.TRISTATE):
            least = isinstance(item, k.Choice) and not item.is_optional
            levels = [0, 1, 2] if item.orig_type == k.TRISTATE else [0, 2]
            item.set_value(pick([0, 1] if getattr(item, "choice", None) and len(levels) == 3 else levels[least:]))
    for c in choices:
        visible = [s for s in c.syms if s.visibility]
        if visible and c.tri_value == 2:
            pick(visible).set_value(2)
    for s in symbols:
        ends = bounds(s)
        if ends:
            s.set_value(spell(s, ends[0] + below(ends[1] - ends[0] + 1)))
    return complete(current())

answer(result=describe())
for line in sys.stdin:
    task, argument = json.loads(line)
    answer(result={"complete": complete, "neighbours": neighbours, "draw": draw}[task](argument))
`;
