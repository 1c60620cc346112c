import { expect, it } from "vitest";
import { keepingWarnings } from "../../src/core/observer.js";
import { checkBudgets, readBudgets } from "../../src/prediction/budget/budget.js";
import { profileFigures } from "../../src/prediction/budget/figures.js";
import { parseBattery } from "../../src/prediction/predict/battery.js";
import { namedProfile, tasksOf } from "../measurement/regions/node.js";
import { scratchFile } from "../support/scratch.js";

// 1.44 mA on average. An uplink adds 11 mA for 40 ms, every 0.47 s.
const figures = profileFigures(await namedProfile(tasksOf()), parseBattery("240mAh@3V"));
const holds = async (...texts: string[]) =>
  checkBudgets(await readBudgets(texts), figures, "t").map((result) => result.holds);

it.each([
  ["mean_current < {}", "1.5 mA", "1300uA"],
  ["baseline_current_A <= {}", "8.1e-6", "7.9e-6"],
  ["uplink.event_charge < {}", "450 µC", "430 µC"],
  ["uplink.event_energy < {}", "1.35 mJ", "1.29 mJ"],
  ["uplink.rate < {}", "2.2 Hz", "2 Hz"],
  ["read.max_duration < {} and crunch.count > 20", "81 ms", "79 ms"],
  ["uplink.share < {}", "65%", "55 %"],
  ["{} > uplink.share and read.count % 1 == 0", "0.65", "55%"],
  ["uplink.mean_current < {} * mean_current", "65%", "55%"],
  ["uplink.share < {} - read.share", "90%", "70%"],
  ["life > {}", "6 days", "8 days"],
])("%s holds for %s, and not for %s", async (condition, kept, broken) => {
  expect(await holds(condition.replace("{}", kept), condition.replace("{}", broken))).toEqual([true, false]);
});

it.each([
  ["mean_curent < 1 mA", 'Did you mean "mean_current_A"'],
  ["radio.count < 3", "no figure"],
  ["mean_current < 50", "has no unit"],
  ["mean_current < 5 mW", "not in W"],
  ["uplink.count < 50%", "not in %"],
  ["mean_current_A < 50%", "not in %"],
  ["1 < 2", "names no figure"],
  ["budgets.txt", "neither a condition nor a file"],
])("refuses %s", (text, message) => expect(holds(text)).rejects.toThrow(message));

it("reads a share above 1 as a percentage, and says so", () => {
  const observer = keepingWarnings();
  const budgets = [{ condition: "uplink.share < 65" }, { condition: "uplink.share < 55" }];
  expect(checkBudgets(budgets, figures, "t", observer).map((result) => result.holds)).toEqual([true, false]);
  expect(observer.warnings.map(({ code }) => code)).toEqual(Array(2).fill("implausible-value"));
});

it("reads a file as Windows saves it, and names the line of a fault", async () => {
  const text = "\uFEFF# limits\r\n\r\nmean_current < 2 mA  # for now\r\nuplink.count < 3\r\n";
  expect(await holds(scratchFile("b.txt", Buffer.from(text, "utf16le")))).toEqual([true, false]);
  await expect(holds(scratchFile("b.txt", `${text}nothing < 1`))).rejects.toThrow("b.txt:5:");
  await expect(holds(scratchFile("b.txt", "# none\n"))).rejects.toThrow("no budget");
});
