import { at, unique } from "../../core/arrays.js";
import { oncePerObject } from "../../core/cached.js";
import { WattomataError } from "../../core/errors.js";
import { namesIn } from "../../core/formula/walk.js";
import type { Expression, Statement, StatementOf } from "./types.js";

function partsOfStatement(statement: Statement): { expressions: Expression[]; inner: Statement[] } {
  switch (statement.kind) {
    case "call":
      return {
        expressions: statement.operands
          .map((operand) => operand.named?.operand ?? operand)
          .flatMap(({ parsed }) => (parsed instanceof WattomataError ? [] : parsed)),
        inner: [],
      };
    case "wait":
      return { expressions: [statement.time], inner: [] };
    case "let":
    case "set":
      return { expressions: [statement.value], inner: [] };
    case "repeat":
      return { expressions: [statement.count], inner: statement.body };
    case "for":
      return { expressions: [statement.time], inner: statement.body };
    case "every":
      return {
        expressions: statement.tasks.map(({ period }) => period),
        inner: statement.tasks.flatMap(({ body }) => body),
      };
    case "choose":
      return {
        expressions: statement.branches.map(({ probability }) => probability),
        inner: [...statement.branches.flatMap(({ body }) => body), ...statement.otherwise],
      };
    case "if":
      return { expressions: [statement.condition], inner: [...statement.body, ...statement.otherwise] };
    case "cycle":
      return { expressions: [], inner: statement.body };
  }
}

/** The statements and all within them. */
export function allStatements(statements: readonly Statement[]): Statement[] {
  const all: Statement[] = [];
  const visit = (statement: Statement): void => {
    all.push(statement);
    if (statement.kind !== "call") partsOfStatement(statement).inner.forEach(visit);
  };
  statements.forEach(visit);
  return all;
}

/** A copy with what `replace` gives in place of each call. */
export function rewriteCalls(
  statements: readonly Statement[],
  replace: (call: StatementOf<"call">) => Statement,
): Statement[] {
  const inner = <Block extends { body: Statement[] }>(block: Block): Block => ({
    ...block,
    body: rewriteCalls(block.body, replace),
  });
  return statements.map((statement) => {
    switch (statement.kind) {
      case "call":
        return replace(statement);
      case "every":
        return { ...statement, tasks: statement.tasks.map(inner) };
      case "choose":
        return {
          ...statement,
          branches: statement.branches.map(inner),
          otherwise: rewriteCalls(statement.otherwise, replace),
        };
      case "if":
        return { ...inner(statement), otherwise: rewriteCalls(statement.otherwise, replace) };
      default:
        return "body" in statement ? inner(statement) : statement;
    }
  });
}

function withOperands(expression: Expression): Expression[] {
  const inner = expression.draws.flatMap((draw) => {
    if (draw.kind === "histogram") return [];
    return draw.kind === "choice" ? [...draw.operands, ...draw.weights] : draw.operands;
  });
  return [expression, ...inner.flatMap(withOperands)];
}

/** A statement's own expressions, and those within their draws. */
export function expressionsOf(statement: Statement): Expression[] {
  return partsOfStatement(statement).expressions.flatMap(withOperands);
}

/** Statements with one key differ at most in their place, and in the name of their call. */
export function cacheKeyOf(statement: Statement): object {
  return statement.kind === "call" ? statement.operands : statement;
}

/** A call or a wait with only numbers and names in it. A long workload is made of these, and they are not worth a cache. */
export function isLiteral(statement: Statement): boolean {
  const isConstant = (parsed: Expression | WattomataError): boolean =>
    parsed instanceof WattomataError || parsed.formula.kind === "number" || parsed.formula.kind === "text";
  if (statement.kind === "wait") return isConstant(statement.time);
  return statement.kind === "call" && statement.operands.every(({ parsed, named }) => !named && isConstant(parsed));
}

const NO_NAMES: readonly string[] = [];
const known = new WeakMap<object, readonly string[]>();

/** The variables that a statement reads, at any depth. */
export function variablesIn(statement: Statement): readonly string[] {
  if (isLiteral(statement)) return NO_NAMES;
  let names = known.get(cacheKeyOf(statement));
  if (!names) {
    const own = expressionsOf(statement).flatMap(({ formula }) => namesIn(formula));
    const watched = (statement.kind === "repeat" && statement.onEntry?.names) || NO_NAMES;
    const all = [...own, ...watched, ...partsOfStatement(statement).inner.flatMap(variablesIn)];
    names = all.length > 0 ? unique(all) : NO_NAMES;
    known.set(cacheKeyOf(statement), names);
  }
  return names;
}

const lastUsesIn = oncePerObject((block: readonly Statement[]): Map<string, number> => {
  const uses = new Map<string, number>();
  for (const [index, statement] of block.entries()) for (const name of variablesIn(statement)) uses.set(name, index);
  return uses;
});

/** The statements after the `let` at `start`, up to the last that depends on it or on another `let` among them. */
export function dependentsOf(block: readonly Statement[], start: number): Statement[] {
  let last = start;
  for (let index = start; index <= last; index++) {
    const statement = at(block, index);
    if (statement.kind === "let") last = Math.max(last, lastUsesIn(block).get(statement.name) ?? last);
  }
  return block.slice(start + 1, last + 1);
}
