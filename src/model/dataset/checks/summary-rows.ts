// Spreadsheets often hold a row with the average or the total of the others, which is no observation.
import { at, range } from "../../../core/arrays.js";
import { extent, mean, median, standardDeviation, sum } from "../../../core/statistics.js";
import type { Table } from "../../../core/table.js";
import { formatCount } from "../../../core/units.js";
import { parseNumber } from "../../../core/values.js";
import { isMissing } from "../cells.js";
import type { WarnOfDataset } from "../types.js";
import { roundingOf } from "./rounding.js";

const LABEL =
  /^(?:(?:grand|sub|overall)[ -]?)?(?:average|avg|mean|median|totals?|sum|min(?:imum)?|max(?:imum)?|std\.? ?dev|st\.?dev|std|sd|mittel(?:wert)?|durchschnitt|summe|gesamt|moyenne|somme|promedio|media|ø|⌀|∑|σ)(?:[ :.(].*)?$/i;
/** Of more rows that look like summaries, the look is the table's own. */
const MAX_CANDIDATES = 200;
/** More rows than this without a label or a setting may well be measurements with the defaults. */
const MAX_UNCONFIRMED = 3;

type Statistic = (values: readonly number[]) => number;

const CENTRES: Readonly<Record<string, Statistic>> = { mean, sum };
/** These often equal an ordinary row, so they count only under a label. */
const LABELLED: Readonly<Record<string, Statistic>> = {
  ...CENTRES,
  median,
  minimum: (values) => extent(values)[0],
  maximum: (values) => extent(values)[1],
  "standard deviation": standardDeviation,
};

/** The name of the statistic of `others` that `value` is, to within its digits. */
function statisticOf(value: number, others: readonly number[], known: typeof CENTRES): string | undefined {
  if (others.length < 2 || others.every((other) => other === others[0])) return undefined;
  const tolerance = 2 * roundingOf(value) + 1e-4 * Math.abs(value);
  return Object.entries(known).find(([, of]) => Math.abs(of(others) - value) <= tolerance)?.[0];
}

class SummaryFinder {
  private readonly numbers = new Map<number, Array<number | undefined>>();
  private readonly settings: number[];
  private readonly candidates: Set<number>;

  constructor(
    private readonly table: Table,
    private readonly observed: readonly number[],
  ) {
    const { header, rows } = table;
    const isUsuallySet = (column: number): boolean =>
      2 * rows.filter(({ cells }) => cells[column] === "").length < rows.length;
    const sparse = range(rows.length).filter((row) =>
      at(rows, row).cells.some((cell) => cell === "" || LABEL.test(cell)),
    );
    this.settings =
      sparse.length === 0
        ? []
        : range(header.length).filter(
            (column) => header[column] !== "" && !observed.includes(column) && isUsuallySet(column),
          );
    const found = sparse.filter((row) => this.labelOf(row) !== undefined || this.hasNoSettings(row));
    this.candidates = new Set(found.length > MAX_CANDIDATES ? [] : found);
  }

  /** Each row that is a summary, with the statistic that it holds where the arithmetic confirms one. */
  find(): Array<{ row: number; statistic?: string }> {
    const last = this.table.rows.length - 1;
    const found = [...this.candidates].flatMap((row) => {
      const statistic = this.confirmed(row);
      const isRare = this.candidates.size <= MAX_UNCONFIRMED || this.labelOf(row) !== undefined;
      const isSuspect = isRare && this.hasNoSettings(row) && (this.settings.length > 1 || row === last);
      return statistic || isSuspect ? { row, statistic } : [];
    });
    return found.length === 0 && this.summarisesAllColumns(last) ? [{ row: last }] : found;
  }

  private column(column: number): Array<number | undefined> {
    const known = this.numbers.get(column) ?? this.table.rows.map(({ cells }) => parseNumber(cells[column] ?? ""));
    this.numbers.set(column, known);
    return known;
  }

  /** A word such as `max` among other words is a category, unless the row sets nothing else. */
  private labelOf(row: number): number | undefined {
    const { cells } = at(this.table.rows, row);
    const column = cells.findIndex((cell) => LABEL.test(cell));
    if (column < 0) return undefined;
    const isAlone = this.settings.length > 1 && this.hasNoSettings(row);
    const isUnique = /^(?:min|max)/i.test(at(cells, column)) ? false : this.isOnce(row, column);
    return isAlone ||
      isUnique ||
      !this.settings.includes(column) ||
      this.column(column).some((cell) => cell !== undefined)
      ? column
      : undefined;
  }

  private isOnce(row: number, column: number): boolean {
    const { rows } = this.table;
    return !rows.some(({ cells }, other) => other !== row && cells[column] === at(rows, row).cells[column]);
  }

  private hasNoSettings(row: number): boolean {
    const { cells } = at(this.table.rows, row);
    const isEmpty = (cell: string): boolean => isMissing(cell) || LABEL.test(cell);
    return this.settings.length > 0 && this.settings.every((column) => isEmpty(at(cells, column)));
  }

  /** It may summarise all rows, or those since the summary before it. */
  private confirmed(row: number): string | undefined {
    const ordinary = range(this.table.rows.length).filter((other) => !this.candidates.has(other));
    const above = ordinary.filter((other) => other < row);
    const block = above.slice(
      above.findLastIndex((other, index) => other - (above[index - 1] ?? -1) > 1 || index === 0),
    );
    const known = this.labelOf(row) === undefined ? CENTRES : LABELLED;
    for (const rows of [ordinary, block]) {
      const statistics = this.observed.flatMap((column) => {
        const cells = this.column(column);
        const value = cells[row];
        return value === undefined
          ? []
          : (statisticOf(
              value,
              rows.flatMap((other) => cells[other] ?? []),
              known,
            ) ?? []);
      });
      if (statistics[0]) return statistics[0];
    }
    return undefined;
  }

  /** A formula that was filled across the whole last row leaves no label and no gap. */
  private summarisesAllColumns(row: number): boolean {
    const holdsStatistic = (column: number): boolean => {
      const cells = this.column(column);
      const [value, others] = [cells[row], cells.slice(0, row).filter((cell) => cell !== undefined)];
      if (value === undefined || others.every((other) => other === value)) return !this.observed.includes(column);
      return !others.includes(value) && statisticOf(value, others, CENTRES) !== undefined;
    };
    const columns = [...this.observed, ...range(this.table.header.length)];
    return row >= 4 && this.observed.length > 0 && columns.every(holdsStatistic);
  }
}

/** The table without the rows that are the mean, the sum or the like of others. Rows that only look so stay, with a warning. */
export function withoutSummaryRows(table: Table, observed: readonly string[], warn: WarnOfDataset): Table {
  const { file, header, rows } = table;
  const found = new SummaryFinder(
    table,
    observed.map((name) => header.indexOf(name)),
  ).find();
  const confirmed = found.filter(({ statistic }) => statistic);
  for (const group of [confirmed, found.filter(({ statistic }) => !statistic)]) {
    const [first] = group;
    if (!first) continue;
    const more = group.length > 1 ? `; likewise ${formatCount(group.length - 1, "more row")}` : "";
    warn({
      code: "summary-row",
      message: first.statistic
        ? `this row holds the ${first.statistic} of other rows, so it is left out${more}`
        : `this row looks like an average or a total of other rows, and is fitted as an observation${more}`,
      place: { file, line: at(rows, first.row).line },
      nextStep: "Remove such rows from the table.",
      lines: group.map(({ row }) => at(rows, row).line),
      leftOut: first.statistic !== undefined,
    });
  }
  return confirmed.length === 0
    ? table
    : { ...table, rows: rows.filter((_, row) => !confirmed.some((one) => one.row === row)) };
}
