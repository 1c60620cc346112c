import * as z from "zod";
import type { Value } from "../../core/values.js";

const isCell = (cell: unknown): boolean => cell === null || typeof cell === "number" || typeof cell === "string";

/** A stored column of a parameter, with null where it is unset. It is checked in one pass, since it may be long. */
export const storedColumn = z.custom<Array<Value | null>>((column) => Array.isArray(column) && column.every(isCell));
