import { describe, expect } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { sum } from "../../../src/core/statistics.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import type { Model } from "../../../src/model/types.js";
import { cExporter } from "../../../src/output/codegen/c/header.js";
import type { COptions } from "../../../src/output/codegen/c/options.js";
import { expectClose, lamp, modelOf, predict, radio } from "../../prediction/predict/devices.js";
import { itWith } from "../../support/tools.js";
import { folderWith, onAvr, onHost, STRICT } from "./run-c.js";
import {
  DEVICES,
  exported,
  modelOfFormula,
  numbersIn,
  ODD_NAMES,
  output,
  runOf,
  TYPICAL,
  zoo,
  zooCases,
  zooValues,
} from "./support.js";

type Run = typeof onHost;

/** Each result is shown as a whole number and an exponent. */
async function expectFormulas(
  run: Run,
  arithmetic: COptions["arithmetic"],
  count: number,
  chosen: number[],
  tolerance: number,
) {
  const cases = zooCases(count);
  // As a table, the cases compile several times faster than as statements.
  const rows = cases.map(({ configuration }) => {
    const fields = ["n", "dbm", "volts", "mode", "last", "channel"].map((name) => {
      const value = configuration.get(name) ?? "";
      if (typeof value === "string") return `.${name} = ${value ? `M_${name}_${value}`.toUpperCase() : "M_NONE"}`;
      const scale = arithmetic === "fixed" && name === "volts" ? 10 : 1;
      return `.${name} = (m_value)${Number((value * scale).toFixed(6))}`;
    });
    return `{ ${fields.join(", ")} }`;
  });
  const main = [
    `static const m_settings cases[] = { ${rows.join(",\n")} };`,
    `for (int index = 0; index < ${count}; index++) all(&cases[index]);`,
    "m_settings none; m_unset(&none); all(&none);",
  ];
  const calls = chosen.map((y) =>
    arithmetic === "fixed" ? `show(m_zoo_y${y}_fixed(p)); show(M_ZOO_Y${y}_EXPONENT);` : `real(m_zoo_y${y}(p));`,
  );
  const real = "static void real(m_value v) { int e; show((int64_t)ldexp(frexp((double)v, &e), 50)); show(e - 50); }";
  const shown = await run(
    zoo,
    { arithmetic },
    main,
    `${arithmetic === "fixed" ? "" : real}\nstatic void all(const m_settings *p) { ${calls.join("\n")} }\n`,
  );
  const all = [...cases.map((item) => item.expected), zooValues(new Map())];
  const expected = all.flatMap((values) => chosen.map((y) => values[y] ?? 0));
  for (const [index, value] of expected.entries()) {
    expectClose(
      (shown[2 * index] ?? 0) * (arithmetic === "fixed" ? 10 : 2) ** (shown[2 * index + 1] ?? 0),
      value,
      tolerance,
    );
  }
}

async function expectAccount(run: Run, device: string, options: COptions, tolerance: number) {
  const { model, steps, energy_J } = runOf(device, 2);
  // The timestamps start just before they wrap.
  const stamp = (time_s: number) => `${(Math.round(time_s / (options.tick_s ?? 1e-6)) + 2 ** 32 - 9) % 2 ** 32}u`;
  const main = steps.map((step) =>
    "wait_s" in step
      ? `m_advance(&a, ${stamp(step.end_s)});`
      : `m_report_${step.call}(${["&a", stamp(step.end_s), ...step.numbers].join(", ")});`,
  );
  const end = stamp(steps.at(-1)?.end_s ?? 0);
  const [energy = 0, faults] = await run(model, options, [
    `m_account a; m_init(&a, ${stamp(0)});`,
    ...main,
    `show(m_energy_pJ(&a, ${end})); show(a.faults);`,
  ]);
  expect(faults).toBe(0);
  expectClose(energy * 1e-12, energy_J, tolerance);
}

const ALL = zoo.subjects.flatMap(({ attributes }) => attributes.map((_, index) => index));

describe("on the host", () => {
  const test = itWith("gcc", "g++");

  for (const [arithmetic, tolerance] of [
    ["double", 1e-12],
    ["float", 2e-6],
    ["fixed", 1e-5],
  ] as const) {
    test(`${arithmetic} agrees with the formulas on random inputs`, () =>
      expectFormulas(onHost, arithmetic, 150, ALL, tolerance));
  }

  for (const device of Object.keys(DEVICES)) {
    for (const [arithmetic, accounting] of [
      ["float", "immediate"],
      ["fixed", "counters"],
      ["fixed", "immediate"],
    ] as const) {
      test(`the ${device}'s ${accounting} account in ${arithmetic} agrees with predict`, () =>
        expectAccount(onHost, device, { arithmetic, accounting }, 1e-6));
    }
  }

  for (const arithmetic of ["float", "fixed"] as const) {
    test(`counters in ${arithmetic} lose nothing in a year on a watch crystal`, async () => {
      const [energy = 0, faults] = await onHost(radio, { arithmetic, accounting: "counters", tick_s: 1 / 32_768 }, [
        "m_account a; uint32_t now = 0, cycle; m_init(&a, 0); m_report_init(&a, 0); m_report_sleep(&a, 0);",
        "for (cycle = 0; cycle < 3155760; cycle++, now += 327680) { m_report_wake(&a, now + 327600); m_report_write(&a, now + 327611, 16); m_report_sleep(&a, now + 327615); }",
        "show(m_energy_pJ(&a, now)); show(a.faults);",
      ]);
      const year = predict(radio, "init; sleep; every 10 s for 1 year { wake; write(16); sleep }");
      expect(faults).toBe(0);
      expectClose(energy * 1e-12, year.energy_J, 1e-5);
    });
  }

  test("a fitted model gives the measured total, with the outliers that count", async () => {
    const lengths = range(200).map((row) => 8 * (1 + (row % 5)));
    // One call in 21 is retried, and takes four times the energy.
    const values = lengths.map((n, row) => (20 + 3 * n) * (row % 21 === 0 ? 4 : 1));
    const attributes = [{ name: "y", parameters: ["n"], rows: lengths.map((n) => [n]), values }];
    const dataset = {
      subjects: [{ name: "send", attributes }],
      sources: [],
      parameterUnits: new Map(),
      simulated: true,
    };
    const totalBy = async (outliers: "count" | "exclude") => {
      const [total] = await onHost(await fitDataset(dataset, { outliers }), { arithmetic: "double" }, [
        "m_settings p; double total = 0; int row; m_unset(&p);",
        "for (row = 0; row < 200; row++) { p.n = 8 * (1 + row % 5); total += m_send_y(&p); }",
        "show((int64_t)(total + 0.5));",
      ]);
      return total;
    };
    expect([await totalBy("count"), await totalBy("exclude")]).toEqual([sum(values), 200 * 92]);
  });

  test("an account says what went wrong", async () => {
    const faults = (steps: string) => `m_init(&a, 0); ${steps} m_energy_pJ(&a, a.last); show(a.faults);`;
    const shown = await onHost(lamp, { arithmetic: "fixed", tick_s: 1 }, [
      "m_account a;",
      faults("m_report_dark(&a, 0);"),
      faults("m_advance(&a, 5);"),
      faults("m_report_init(&a, 0); m_report_send(&a, 0, 100000);"),
      faults("m_report_init(&a, 0); m_report_flash(&a, 0); m_advance(&a, 10000000); m_advance(&a, 20000000);"),
    ]);
    expect(shown).toEqual([1, 2, 4, 8]);
  });

  test("says which settings the model covers, and an account notes others", async () => {
    const measured = modelOfFormula("n * (mode == 'dma')");
    const asked = (n: number | string, mode: string) => `p.n = ${n}; p.mode = ${mode}; show(m_covers_zoo(&p));`;
    const covered = await onHost(measured, { arithmetic: "fixed" }, [
      "m_settings p; m_unset(&p);",
      ...[1, 32, 0, 33, "M_NONE"].map((n) => asked(n, "M_MODE_IRQ")),
      asked(8, "M_NONE"),
      asked(8, "2"),
    ]);
    expect(covered).toEqual([1, 1, 0, 0, 0, 0, 0]);
    const typical = await modelOf(TYPICAL);
    const shown = "show(m_energy_pJ(&a, a.last + 1)); show(a.uncovered); show(a.faults);";
    const main = [`m_account a; m_init(&a, 0); m_report_set(&a, 0, 2); ${shown}`, `m_init(&a, 0); ${shown}`];
    expect(await onHost(typical, { arithmetic: "double", tick_s: 1 }, main)).toEqual([2e12, 0, 0, 5e12, 1, 0]);
  });

  test("a name's constant counts as that name, though the enum has its number as a key", async () => {
    const model = await modelOf(`${TYPICAL}parameter_normalization: { level: { enum: { LOW: 2, "2": 16 } } }`);
    const main = ["m_account a; m_init(&a, 0); m_report_set(&a, 0, M_LEVEL_LOW); show(m_energy_pJ(&a, 1));"];
    expect(await onHost(model, { arithmetic: "double", tick_s: 1 }, main)).toEqual([2e12]);
  });

  test("bit operations link without the maths library", async () => {
    const main = ["m_settings p; m_unset(&p); p.n = 29; show((int64_t)m_zoo_y(&p));"];
    const folder = await folderWith(modelOfFormula("(n & 15) | 2"), {}, main);
    await output(folder, "gcc", "-std=c99", ...STRICT, "main.c", "-o", "main");
    expect(numbersIn(await output(folder, "./main"))).toEqual([15]);
  });

  test("fixed point keeps a cost that no sample shows", async () => {
    const main = ["m_settings p; m_unset(&p); p.n = 40; show(m_zoo_y_fixed(&p)); show(M_ZOO_Y_EXPONENT);"];
    const [value = 0, exponent = 0] = await onHost(
      modelOfFormula("3 + 0.25 * (n > 32)"),
      { arithmetic: "fixed" },
      main,
    );
    expectClose(value * 10 ** exponent, 3.25, 1e-8);
  });

  test("--range gives a parameter and its earlier value one scale", async () => {
    const [heater] = DEVICES.heater as [Model, string];
    const { text, notes } = await exported(cExporter, heater, {
      arithmetic: "fixed",
      ranges: new Map([["ms", "2.5"]]),
    });
    expect(text.match(/MS(_BEFORE)?_EXPONENT.*/g)).toEqual(["MS_EXPONENT (-1)", "MS_BEFORE_EXPONENT (-1)"]);
    expect(notes[1]).toBe("Fixed point takes ms in units of 1e-1, ms_before in units of 1e-1.");
  });

  test("any name stays harmless, in C and in C++", async () => {
    const model = await modelOf(ODD_NAMES);
    const main = ["m_account a; m_init(&a, 0); m_report_proto(&a, 1, 2, M_INT); show(m_energy_pJ(&a, 4));"];
    for (const arithmetic of ["double", "fixed"] as const) {
      const folder = await folderWith(model, { arithmetic, tick_s: 1, accounting: "counters" }, main);
      await output(folder, "g++", "-std=c++11", ...STRICT, "-x", "c++", "main.c", "-o", "main");
      expect(numbersIn(await output(folder, "./main"))).toEqual([7e12]);
    }
  });
});

describe("on an emulated ATmega328P", () => {
  const test = itWith("avr-gcc");
  for (const arithmetic of ["float", "fixed"] as const) {
    test(`${arithmetic} agrees with the formulas`, () =>
      expectFormulas(onAvr, arithmetic, 12, [0, 1, 2, 3, 4, 5, 9, 11, 16], 1e-5));
    for (const accounting of ["immediate", "counters"] as const) {
      test(`the ${accounting} account in ${arithmetic} agrees with predict`, () =>
        expectAccount(onAvr, "radio", { arithmetic, accounting }, 1e-6));
    }
  }
});
