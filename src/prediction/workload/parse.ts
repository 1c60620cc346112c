import { cached } from "../../core/cached.js";
import { type Place, WattomataError } from "../../core/errors.js";
import { closestName } from "../../core/suggest.js";
import { parseDomain } from "./domain.js";
import { type Context, constant, deeper, parseExpression } from "./expression.js";
import { Cursor, spell, type Token, tokenize, unquoted } from "./tokens.js";
import type { Expression, Histogram, Operand, Statement, Variable, Workload } from "./types.js";

const MAX_STATEMENTS = 2_000_000;
/** How many different lists of arguments are kept for sharing. */
const MAX_SHARED = 10_000;
const ENDS_STATEMENT = new Set([";", "\n", "}", ""]);
const HOW_BLOCK = "Put the statements in braces: { … }.";
const KEYWORDS = ["let", "set", "repeat", "for", "every", "chance", "choose", "if", "cycle"];

/** What was probably meant by `word`, where `next` follows it instead of a semicolon. */
function hintAfter(word: string, next: string): string {
  if (next === "=") return `Declare a variable with let ${word} = ….`;
  if (["while", "loop", "forever"].includes(word)) return "Write what goes on for ever as cycle(main) { … }.";
  const keyword = word === "wait" || word.length < 4 ? undefined : closestName(word, KEYWORDS);
  const question = keyword === undefined ? "" : `Did you mean "${keyword}"? `;
  return `${question}Arguments stand in brackets, and the keywords are ${KEYWORDS.join(", ")}.`;
}

const inCycle = (statement: Statement): Statement =>
  statement.kind === "for" ? { ...statement, isInCycle: true } : statement;

/** A block's context. All blocks share one map, from which each removes its own variables at its end. */
type Scope = Context & { variables: Map<string, number> };

class Parser {
  readonly topLevel = new Map<string, Variable>();
  private readonly sharedOperands = new Map<string, Operand[]>();
  private count = 0;

  constructor(private readonly cursor: Cursor) {}

  statements(scope: Scope): Statement[] {
    const { cursor } = this;
    const statements: Statement[] = [];
    let lastEvery: Statement | undefined;
    for (;;) {
      do cursor.release();
      while (cursor.take(";") || cursor.take("\n"));
      if (cursor.peek().kind === "end" || cursor.peek().text === "}") break;
      if (++this.count > MAX_STATEMENTS) {
        cursor.fail(`the workload has more than ${MAX_STATEMENTS} statements`, "Write what repeats as a loop.");
      }
      const isEvery = cursor.peek().text === "every" && !this.looksLikeCall();
      const statement = this.statement(scope);
      const earlier = isEvery ? lastEvery : undefined;
      const isNext = earlier !== undefined && earlier === statements.at(-1);
      if (isNext && earlier.kind === "every" && statement.kind === "every") {
        earlier.tasks.push(...statement.tasks);
        continue;
      }
      if (isNext || (statement.kind === "every" && statements.some(({ kind }) => kind === "every"))) {
        throw new WattomataError("it is not clear whether this every runs beside the earlier one, or after it", {
          place: statement.place,
          nextStep: "Beside: put both next to each other in one for 1 h { … }. After: put each in one of its own.",
        });
      }
      if (isEvery) lastEvery = statement;
      statements.push(statement);
    }
    for (const statement of statements) if (statement.kind === "let") scope.variables.delete(statement.name);
    return statements;
  }

  private statement(scope: Scope): Statement {
    const { cursor } = this;
    const { kind, text, place } = cursor.peek();
    if (kind !== "name" && kind !== "text") cursor.unexpected("a call or a keyword", "Write it like write(32);.");
    // A driver may have a call with a keyword's name, such as set(1).
    if (this.looksLikeCall()) return this.call(scope);
    cursor.next();
    switch (text) {
      case "let":
        return this.variable(scope, place);
      case "set":
        return this.ended({ kind: "set", place, parameter: this.assignee(), value: this.plain(scope, ";", "\n") });
      case "repeat":
        return this.repeat(scope, place);
      case "for":
        return { kind: "for", place, time: this.time(scope), body: this.block(scope) };
      case "every":
        return this.every(scope, place);
      case "chance":
        return { kind: "choose", place, branches: [this.branch(scope)], otherwise: this.otherwise(scope) };
      case "choose":
        return this.choose(scope, place);
      case "if":
        return this.conditional(scope, place);
      case "cycle":
        return { kind: "cycle", place, name: this.cycleName(), body: this.block(scope).map(inCycle) };
      default:
        if (cursor.take("(")) cursor.list(")");
        return cursor.unexpected(`";" after ${text}`, hintAfter(text, cursor.peek().text));
    }
  }

  private looksLikeCall(): boolean {
    const { cursor } = this;
    const start = cursor.position;
    cursor.next();
    if (cursor.take("(")) cursor.list(")");
    const isCall = ENDS_STATEMENT.has(cursor.peek().text) && !cursor.takeAcrossLines("{");
    cursor.position = start;
    return isCall;
  }

  private call(scope: Scope): Statement {
    const name = this.cursor.next();
    const items = this.cursor.take("(") ? this.cursor.list(")") : [];
    const operands = this.operands(name, items, scope);
    const { place } = name;
    if (name.text !== "_") return { kind: "call", place, name: unquoted(name), operands };
    const [only, other] = operands;
    if (!only || other) return this.cursor.fail("_ takes one time", "Write it like _(1000), in µs.", name);
    if (only.parsed instanceof WattomataError) throw only.parsed;
    const { formula, draws, timePower } = only.parsed;
    if (timePower === 1) return { kind: "wait", place, time: only.parsed };
    if (timePower !== 0) this.cursor.fail(`"${only.text}" is not a time`, "Write it like _(1000), in µs.", name);
    const right = constant(1e6).formula;
    const time: Expression = { formula: { kind: "binary", operator: "/", left: formula, right }, draws, timePower: 1 };
    return { kind: "wait", place, time };
  }

  /** Equal calls share one list of arguments, and the engine then works such a call out once. */
  private operands(call: Token, items: Token[][], scope: Scope): Operand[] {
    const meaningOf = ({ text }: Token): number | undefined => scope.variables.get(text);
    const key = [call.text, ...items.flatMap((item) => [spell(item), item.map(meaningOf).join()])].join("\n");
    if (this.sharedOperands.size > MAX_SHARED) this.sharedOperands.clear();
    return cached(this.sharedOperands, key, () => items.map((item) => this.operand(item, scope)));
  }

  private operand(tokens: Token[], scope: Scope): Operand {
    const [name, equals, ...value] = tokens;
    const whole = this.unnamedOperand(tokens, scope);
    if (!name || equals?.text !== "=" || (name.kind !== "name" && name.kind !== "text")) return whole;
    return { ...whole, named: { name: unquoted(name), operand: this.unnamedOperand(value, scope) } };
  }

  private unnamedOperand(tokens: Token[], scope: Scope): Operand {
    try {
      return { text: spell(tokens), parsed: parseExpression(this.cursor, tokens, scope) };
    } catch (error) {
      if (error instanceof WattomataError) return { text: spell(tokens), parsed: error };
      throw error;
    }
  }

  private repeat(scope: Scope, place: Place): Statement {
    const { cursor } = this;
    const count = this.plain(scope, "{", "\n", "times", ...(scope.variables.has("as") ? [] : ["as"]));
    cursor.take("times");
    if (!cursor.take("as")) return { kind: "repeat", place, count, body: this.block(scope) };
    const counter = this.unusedName(scope);
    scope.variables.set(counter, 0);
    const body = this.block(scope);
    scope.variables.delete(counter);
    return { kind: "repeat", place, count, counter, body };
  }

  private unusedName(scope: Scope): string {
    const token = this.cursor.peek();
    const name = this.name();
    if (!scope.variables.has(name)) return name;
    return this.cursor.fail(
      `the variable "${name}" exists already`,
      "Variables never change. Choose another name.",
      token,
    );
  }

  private variable(scope: Scope, place: Place): Statement {
    const { cursor } = this;
    const token = cursor.peek();
    const name = this.unusedName(scope);
    cursor.expect("=", `Write ${name} = VALUE.`);
    const value = parseExpression(cursor, cursor.until("in", ";", "\n"), scope);
    const topLevel = scope.depth === 0;
    const domain = cursor.take("in") ? parseDomain(cursor) : undefined;
    if (domain && !topLevel) cursor.fail("only a variable at the top level has a range", "Move it there.", token);
    if (domain && domain.timePower !== value.timePower) {
      cursor.fail(`the value and the range of "${name}" have unlike units`, "Give each time its unit.", token);
    }
    scope.variables.set(name, value.timePower);
    if (topLevel) this.topLevel.set(name, { timePower: value.timePower, domain });
    return this.ended({ kind: "let", place, name, value, topLevel });
  }

  private every(scope: Scope, place: Place): Statement {
    const period = this.time(scope, "for");
    const time = this.cursor.take("for") ? this.time(scope) : undefined;
    const body = this.block(scope);
    const inner = body.find(({ kind }) => kind === "every");
    if (inner) {
      throw new WattomataError("an every inside another would run only once", {
        place: inner.place,
        nextStep: "Put the two side by side, or give the inner one a length: every 1 s for 10 s { … }.",
      });
    }
    const every: Statement = { kind: "every", place, tasks: [{ period, body, place }] };
    return time ? { kind: "for", place, time, body: [every] } : every;
  }

  private choose(scope: Scope, place: Place): Statement {
    const { cursor } = this;
    cursor.expect("{", "Write it like choose { 70% { … } 30% { … } }.");
    const branches = [];
    for (;;) {
      while (cursor.take(";") || cursor.take("\n"));
      if (["}", "else", ""].includes(cursor.peek().text)) break;
      branches.push(this.branch(scope));
    }
    const otherwise = this.otherwise(scope);
    cursor.expect("}", "Close the brace.");
    return { kind: "choose", place, branches, otherwise };
  }

  private branch(scope: Scope): { probability: Expression; body: Statement[] } {
    return { probability: this.plain(scope, "{", "\n"), body: this.block(scope) };
  }

  private conditional(scope: Scope, place: Place): Statement {
    const condition = this.plain(scope, "{", "\n");
    return { kind: "if", place, condition, body: this.block(scope), otherwise: this.otherwise(scope) };
  }

  private otherwise(scope: Scope): Statement[] {
    if (!this.cursor.takeAcrossLines("else")) return [];
    if (!["if", "chance"].includes(this.cursor.peek().text)) return this.block(scope);
    return [this.statement({ ...deeper(scope, this.cursor), variables: scope.variables })];
  }

  private block(scope: Scope): Statement[] {
    this.cursor.expect("{", HOW_BLOCK);
    const body = this.statements({ ...deeper(scope, this.cursor), variables: scope.variables });
    this.cursor.expect("}", "Close the brace.");
    return body;
  }

  private cycleName(): string {
    const how = "Write it like cycle(NAME) { … }.";
    this.cursor.expect("(", how);
    const name = this.name();
    this.cursor.expect(")", how);
    return name;
  }

  private assignee(): string {
    const name = this.name();
    this.cursor.expect("=", `Write ${name} = VALUE.`);
    return name;
  }

  private name(): string {
    const { kind } = this.cursor.peek();
    if (kind !== "name" && kind !== "text") this.cursor.unexpected("a name", "Names start with a letter.");
    return unquoted(this.cursor.next());
  }

  private time(scope: Scope, ...stops: string[]): Expression {
    return this.sized(scope, 1, ["{", "\n", ...stops]);
  }

  private plain(scope: Scope, ...stops: string[]): Expression {
    return this.sized(scope, 0, stops);
  }

  private sized(scope: Scope, timePower: 0 | 1, stops: string[]): Expression {
    const tokens = this.cursor.until(...stops);
    const expression = parseExpression(this.cursor, tokens, scope);
    if (expression.timePower === timePower) return expression;
    const [wanted, nextStep] =
      timePower === 1
        ? ["a time", "Write it like 10 s, 1 h or 1 / 50 Hz, and check the spelling of its variables."]
        : ["a plain number", "Divide a time by another, as in 1 h / period."];
    return this.cursor.fail(`"${spell(tokens)}" is not ${wanted}`, nextStep, tokens[0]);
  }

  private ended(statement: Statement): Statement {
    if (!ENDS_STATEMENT.has(this.cursor.peek().text)) this.cursor.unexpected('";"', "Check the brackets.");
    return statement;
  }
}

/** `file` names the text in errors. `histograms` holds the files that it names; `readWorkload` reads them. */
export function parseWorkload(
  text: string,
  file = "workload",
  histograms: ReadonlyMap<string, Histogram> = new Map(),
): Workload {
  const cursor = new Cursor(tokenize(text, file));
  const parser = new Parser(cursor);
  const statements = parser.statements({ variables: new Map(), histograms, depth: 0 });
  if (cursor.peek().kind !== "end") cursor.fail('this "}" closes nothing', "Check the braces.");
  if (statements.length === 0) cursor.fail("the workload is empty", "Write calls and waits, as in init; wait(1 s).");
  return { statements, variables: parser.topLevel };
}
