import { at, unique } from "../../core/arrays.js";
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
  return statements.flatMap((statement) => [statement, ...allStatements(partsOfStatement(statement).inner)]);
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

const known = new WeakMap<Statement, string[]>();

/** The variables that a statement reads, at any depth. */
export function variablesIn(statement: Statement): string[] {
  let names = known.get(statement);
  if (!names) {
    const own = expressionsOf(statement).flatMap(({ formula }) => namesIn(formula));
    names = unique([...own, ...partsOfStatement(statement).inner.flatMap(variablesIn)]);
    known.set(statement, names);
  }
  return names;
}

/** The index after the last statement that depends on the `let` at `start`, or on another that lies in its reach. */
export function endOfUse(statements: readonly Statement[], start: number): number {
  let last = start;
  for (let index = start; index <= last; index++) {
    const statement = at(statements, index);
    if (statement.kind !== "let") continue;
    last = Math.max(
      last,
      statements.findLastIndex((later) => variablesIn(later).includes(statement.name)),
    );
  }
  return last + 1;
}
