import { expect, it } from "vitest";
import { implausibleValueIn } from "../../src/core/implausible.js";

it.each([
  ["500Ms", '"500Ms" is 15.8 years'],
  ["mean_current < 50 MA", '"50 MA" is 50000000 A'],
  ["2.400mAh", '"2.400mAh" is 2.4 mAh'],
  ["16mHz", '"16mHz" is 0.016 Hz'],
  ["p=1 s..2Ms", '"2Ms" is 23.1 days'],
  ["wait(5e10 s)", "implausible time"],
  ["wait(5e-6 ns)", "implausible time"],
])("warns of %s", (text, message) => expect(implausibleValueIn(text)?.warning.message).toContain(message));

it.each([
  "500ms",
  "16MHz",
  "0 Ms",
  "for 100 years",
  "0.1ns",
  "1MOhm",
  "2.4mAh",
  "2.400Ah",
  "x5Ms",
  "# 5 Ms",
  'f("5 Ms")',
  "1.8e9 s",
])("accepts %s", (text) => expect(implausibleValueIn(text)).toBeUndefined());
