import { parseUnit, toBase } from "../../src/core/units.js";
import { parseNumber } from "../../src/core/values.js";
import type { Sample } from "../chunk-builder.js";
import type { Columns, LineField } from "./columns.js";

export interface LineReading extends Sample {
  /** The board's clock, in the time column's unit. */
  ticks?: number;
}

/** Takes each line in turn. "damaged" stands for one reading that cannot be used, and undefined for other text. */
export type LineParser = (line: string) => LineReading | "damaged" | undefined;

/** What an Arduino prints in place of a number. */
const NO_NUMBER = /^-?(nan|inf|ovf)\b/i;
const CHECKED_LINE = /^(.*)\*([\dA-F]{1,2})$/i;
/** 3900 counts of about 0.81 units each. The CurrentRanger does not flag it. */
const RANGER_OVERLOAD = 3140;

/** The sum of the characters' codes, modulo 256. */
export function checksum(text: string): number {
  return Buffer.from(text).reduce((sum, byte) => (sum + byte) & 0xff, 0);
}

function looksLikeData(line: string): boolean {
  return /^[-+.,;]*\d/.test(line) || NO_NUMBER.test(line) || CHECKED_LINE.test(line);
}

function readFields(text: string, columns: Columns): LineReading | undefined {
  const fields = text.replace(/[,;]\s*$/, "").split(/\s*[,;]\s*|\s+/);
  if (fields.length !== columns.count) return undefined;
  const number = (index: number): number => parseNumber(fields[index] ?? "") ?? Number.NaN;
  const quantity = ({ index, unit }: LineField): number => toBase(number(index), unit);
  const { value, time, voltage, channelIndices } = columns;
  const levels = channelIndices.map(number);
  const reading = {
    value: quantity(value),
    ticks: time && number(time.index),
    volts: voltage && quantity(voltage),
    digital: levels.length > 0 ? levels.reduce((bits, level, bit) => bits + level * 2 ** bit, 0) : undefined,
  };
  const isValid = !Object.values(reading).some(Number.isNaN) && levels.every((level) => level === 0 || level === 1);
  return isValid ? reading : undefined;
}

/** Fields split by commas, semicolons or blanks. Once a line has ended in `*` and a valid checksum, all must. */
export function columnParser(columns: Columns): LineParser {
  let checked = false;
  return (line) => {
    const [, text = line, digits] = CHECKED_LINE.exec(line) ?? [];
    const hasValidChecksum = digits !== undefined && Number.parseInt(digits, 16) === checksum(text);
    checked ||= hasValidChecksum;
    const reading =
      hasValidChecksum || (!checked && digits === undefined) ? readFields(text.trim(), columns) : undefined;
    return reading ?? (looksLikeData(line) ? "damaged" : undefined);
  };
}

/** `Current: 12.30 mA` or `Current[mA]: 12.30`. */
const LABELLED = /^(current|bus voltage)\s*(?:[[(](\S+)[\])])?\s*[:=]\s*(\S+?)\s*([a-zµμ]?[AV])?$/i;

/** Blocks of labelled lines, as the libraries' examples print them. An empty line or a repeated label ends a block. */
export function labelParser(): LineParser {
  let block = new Map<string, number>();
  let clipped = false;
  const finish = (): ReturnType<LineParser> => {
    const reading = { value: block.get("A") ?? Number.NaN, volts: block.get("V"), clipped };
    const isEmpty = block.size === 0;
    block = new Map();
    clipped = false;
    if (isEmpty) return undefined;
    return Number.isNaN(reading.value) || Number.isNaN(reading.volts) ? "damaged" : reading;
  };
  return (line) => {
    if (line === "") return finish();
    clipped ||= /^overflow/i.test(line);
    const [, label, bracketed, digits = "", trailing] = LABELLED.exec(line) ?? [];
    if (!label) return undefined;
    const base = /^c/i.test(label) ? "A" : "V";
    const finished = block.has(base) ? finish() : undefined;
    const unit = parseUnit(bracketed ?? trailing ?? "");
    block.set(base, unit?.base === base ? toBase(parseNumber(digits) ?? Number.NaN, unit) : Number.NaN);
    return finished;
  };
}

/** The CurrentRanger's default format, the only one of its five that shows its unit. */
export const parseRangerLine: LineParser = (line) => {
  const [, mantissa] = /^(-?\d{1,4}\.\d\d)e-[369]$/.exec(line) ?? [];
  if (mantissa) return { value: Number(line), clipped: Number(mantissa) >= RANGER_OVERLOAD };
  return looksLikeData(line) ? "damaged" : undefined;
};
