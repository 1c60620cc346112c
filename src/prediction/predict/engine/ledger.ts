import type { Place } from "../../../core/errors.js";
import type { Price } from "../device/price.js";

/** What a ledger keeps count of. Accounts are told apart by identity. */
export type Account =
  | Price
  /** A named cycle. */
  | { kind: "cycle"; name: string; longest: number }
  /** A period. Its `amount` counts the passes whose work does not fit into it, and its `time` all passes. */
  | { kind: "period"; place: Place; period: number }
  /** Its `amount` is the time that periodic tasks leave over. */
  | { kind: "waiting" }
  /** One pass of a loop, from one start. Its `amount` is how often that occurs. */
  | { kind: "pass"; ledger: Ledger };

/**
 * Expected sums. For a price, `amount` is the seconds in a state or the number of calls, and the other two say how the
 * total energy and time move with that price. For a cycle, they are its passes and their energy and time.
 */
export interface LedgerEntry {
  amount: number;
  energy: number;
  time: number;
}

export type Ledger = Map<Account, LedgerEntry>;

export function book(ledger: Ledger, account: Account, { amount, energy, time }: LedgerEntry, factor = 1): void {
  const entry = ledger.get(account);
  if (!entry) {
    ledger.set(account, { amount: factor * amount, energy: factor * energy, time: factor * time });
    return;
  }
  entry.amount += factor * amount;
  entry.energy += factor * energy;
  entry.time += factor * time;
}

export function bookAll(ledger: Ledger, other: Ledger, factor = 1): void {
  // This is the engine's inner loop, and `for … of` would make a pair for each entry.
  other.forEach((entry, account) => {
    book(ledger, account, entry, factor);
  });
}

/** Where `share` of the time is fixed, a call that takes longer only takes the place of a wait at `power`. */
export function fixTime(ledger: Ledger, power: number, share: number): void {
  for (const [account, entry] of ledger) {
    if (account.kind !== "price") continue;
    entry.energy -= share * power * entry.time;
    entry.time *= 1 - share;
  }
}

/** The prices that were used. */
export function pricesIn(ledger: Ledger): Array<[Price, LedgerEntry]> {
  return [...ledger].flatMap(
    ([account, entry]): Array<[Price, LedgerEntry]> =>
      account.kind === "price" && entry.amount !== 0 ? [[account, entry]] : [],
  );
}
