import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readModel } from "../../../src/model/file/read.js";
import { markup } from "../../../src/output/markup.js";
import { entriesOf } from "../../../src/output/model-view/build-view.js";
import { calculate } from "../../../src/output/model-view/calculate.js";
import { boxChart, boxOf } from "../../../src/output/model-view/check-charts.js";
import { fitChart } from "../../../src/output/model-view/fit-chart.js";
import { sliceAlong } from "../../../src/output/model-view/slice.js";
import { summaryTable } from "../../../src/output/model-view/summary.js";
import { linearTicks, logarithmicTicks, scaleFor } from "../../../src/output/plot/scale.js";
import { renderChart } from "../../../src/output/plot/svg.js";
import { showRange } from "../../../src/output/quantity.js";
import { fitTable } from "../report/models.js";

const plain = (text: string) => text.replaceAll("\u00A0", " ");

describe("axes and figures", () => {
  it("puts ticks at round numbers, in a unit that fits", () => {
    expect(linearTicks(-3, 21, 5)).toEqual([0, 5, 10, 15, 20]);
    expect(logarithmicTicks(0.5, 2000, 4)).toEqual([1, 10, 100, 1000]);
    const { caption, ticks } = scaleFor({ label: "energy", unit: "J" }, [1e-6, 2e-6], 3);
    expect([caption, ...ticks.map(({ text }) => text)]).toEqual(["energy (µJ)", "1.0", "1.5", "2.0"]);
  });

  it("gives a narrow axis three ticks, and a long logarithmic one exponents", () => {
    expect(linearTicks(0.3, 9.8, 2)).toEqual([2, 4, 6, 8]);
    const { ticks } = scaleFor({ label: "n", logarithmic: true }, [1, 1e8], 4);
    expect(ticks.map(({ text }) => text)).toEqual(["1e0", "1e2", "1e4", "1e6", "1e8"]);
  });

  it("stays logarithmic where only an interval reaches 0", () => {
    const { share } = scaleFor({ label: "y", logarithmic: true }, [1, 100], 4, [-3, 0, 50]);
    expect([share(10), share(0), share(-3)]).toEqual([0.5, 0, 0].map((value) => expect.closeTo(value)));
  });

  it("lists only whole notes under a title", () => {
    const notes = ["first = 1", "second = 2", "third = 3", "fourth = 4"];
    const chart = { title: "t", notes, x: { label: "x" }, y: { label: "y" }, layers: [] };
    expect(renderChart(chart, { width: 240, standalone: true }).source).toContain(">first = 1, second = 2 and 2 more<");
  });

  it("writes ranges in one unit, or in two where the ends lie far apart", () => {
    const ranges = [
      showRange(1.2e-3, 3.4e-3, "J"),
      showRange(7e-5, 1.06, "J"),
      showRange(-2, 3, "dBm"),
      showRange(20_000, 20_001, "B"),
    ];
    expect(ranges.map(plain)).toEqual(["1.20 – 3.40 mJ", "70.0 µJ – 1.06 J", "−2.00 to 3.00 dBm", "20000 – 20001 B"]);
  });

  it("draws any numbers without a broken coordinate", () => {
    const number = fc.oneof(fc.double({ min: -1e30, max: 1e30 }), fc.constantFrom(0, 1, Infinity));
    fc.assert(
      fc.property(fc.array(fc.tuple(number, number), { maxLength: 6 }), fc.boolean(), (points, logarithmic) => {
        const axis = { label: "x", unit: "W", logarithmic };
        const layers = [
          { kind: "points", role: "measured", points },
          { kind: "line", role: "model", points },
        ];
        expect(renderChart({ title: "t", x: axis, y: axis, layers }).source).not.toMatch(/NaN|Infinity|undefined/);
      }),
      { numRuns: 500 },
    );
  });

  it("ends a box plot's whiskers at the last value within reach", () => {
    expect(boxOf(0, [1, 2, 3, 4, 5, 6, 7, 8, 100])).toEqual({
      box: { x: 0, quartiles: [3, 5, 7], whiskers: [1, 8] },
      beyond: [[0, 100]],
    });
  });

  it("escapes all text in markup", () => {
    expect(markup`<p title="${`"'`}">${["<&>\0", markup`<br>`]}</p>`.source).toBe(
      '<p title="&quot;&#39;">&lt;&amp;&gt;\uFFFD<br></p>',
    );
  });
});

describe("a model of 5 + 2·length + 30·gain", async () => {
  const rows = [1, 2, 4, 8, 16].flatMap((length) =>
    [0, 1, 2, 3].map((gain) => [length, gain, 5 + 2 * length + 30 * gain]),
  );
  const [entry] = entriesOf(await readModel(await fitTable(["length", "gain", "time_us"], rows)));
  const { view } = entry;
  const rounded = (points) => points.map(([x, y]) => [x, Number(y.toFixed(6))]);

  it("is summed up by its range", () => {
    expect(summaryTable([entry])[1].map(plain).slice(0, 2)).toEqual(["time", "7.00 – 127 µs"]);
  });

  it("is plotted with the observations at the chosen settings, and the others moved onto its curve", () => {
    const slice = sliceAlong(
      view,
      view.parameters.findIndex(({ name }) => name === "length"),
    );
    slice.settings.set("gain", 2);
    const { layers } = fitChart(view, { ...slice, showOthers: true });
    const [measured, moved] = ["measured", "muted"].map((wanted) =>
      rounded(layers.find(({ role }) => role === wanted).points),
    );
    expect(measured).toEqual([
      [1, 67],
      [2, 69],
      [4, 73],
      [8, 81],
      [16, 97],
    ]);
    expect(moved).toEqual(measured.flatMap((point) => [point, point, point]));
  });

  it("calculates, and says when a result is doubtful or a number is not one", () => {
    const typed = (length: string) =>
      calculate(
        view,
        new Map([
          ["length", length],
          ["gain", " 1 "],
        ]),
      );
    expect(typed("3").prediction.value).toBeCloseTo(41, 6);
    expect(typed("3").cautions).toEqual([]);
    expect(typed("99").cautions[0]).toMatch(/length lies outside what was measured \(1 to 16\)/);
    expect(typed("").cautions[0]).toMatch(/Without length, this is only a typical value/);
    expect(typed("2,5")).toEqual({ cautions: ["length needs a plain number, such as 2.5."] });
  });
});

describe("the table's interval", () => {
  it("is in the unit where the noise does not grow with the value", async () => {
    const rows = [1, 10, 100, 1000].flatMap((n) => [-3, -2, -1, 0, 1, 2, 3].map((noise) => [n, 20 * n + noise]));
    const [entry] = entriesOf(await readModel(await fitTable(["n", "time_us"], rows)));
    // The noise has a standard deviation of 2 µs.
    expect(summaryTable([entry])[1][2]).toMatch(/^±\s4\.\d\sµs$/);
  });
});

describe("the table's error", () => {
  it("is the verdict's where the values cross 0", async () => {
    const rows = [-20, -10, 0, 10, 20].flatMap((x) => [-0.3, 0, 0.3].map((noise) => [x, x + noise]));
    const [entry] = entriesOf(await readModel(await fitTable(["x", "y"], rows)));
    // The mean error of 0.2 over the mean size of 12.04.
    expect(summaryTable([entry])[1][3]).toBe("1.7\u00A0%");
    expect(entry.attribute.quality.verdict.text).toContain("1.7 %");
  });
});

describe("a table of many levels, or of one row", () => {
  it("shares the levels evenly among five boxes", async () => {
    const rows = Array.from({ length: 21 }, (_, index) => [index - 10, 3 * index]);
    const [{ view }] = entriesOf(await readModel(await fitTable(["x", "y"], rows)));
    expect(boxChart(view, view.observations, 0).x.categories).toEqual(["≤−6", "≤−2", "≤2", "≤6", "≤10"]);
  });

  it("claims no error for a model that nothing has checked", async () => {
    const [entry] = entriesOf(await readModel(await fitTable(["x", "y"], [[1, 5]])));
    expect(summaryTable([entry])[1].slice(2)).toEqual(["–", "–", "unchecked"]);
  });
});
