import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { describe, expect } from "vitest";
import { packagePath } from "../../../src/core/package-path.js";
import { seededRandom } from "../../../src/core/random.js";
import { CLI, succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { dragAcross, overflowOf, PATIENCE, viewOf, visit } from "../page/browser.js";
import { writeSensor } from "../viewer/viewer.js";
import { fitTable, HOSTILE, hostileModel } from "./models.js";

const it = itWith("chromium");

let demo: Promise<string> | undefined;
function demoFolder() {
  const folder = scratchFolder();
  demo ??= succeed(["demo"], folder).then(() => join(folder, "wattomata-demo"));
  return demo;
}

const demoUrl = async () => pathToFileURL(join(await demoFolder(), "report.html")).href;

async function reportUrl(model: string) {
  const file = join(scratchFolder(), "report.html");
  await succeed(["report", model, "-o", file]);
  return pathToFileURL(file).href;
}

const calculated = (card) =>
  card.locator("output strong").evaluate(({ dataset }) => [dataset.value, dataset.low, dataset.high].map(Number));

async function evaluated(model: string, table: string, attribute: string, ...flags: string[]) {
  const { out } = await succeed(["eval", model, "rows.csv", ...flags], scratchFolder({ "rows.csv": table }));
  const [header, cells] = out
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return ["predicted", "low", "high"].map((end) => Number(cells[header.indexOf(`${attribute}_${end}`)]));
}

function expectAlike(found: number[], wanted: number[]) {
  for (const [index, value] of wanted.entries()) expect(found[index] / value).toBeCloseTo(1, 9);
}

describe("the demo's report, from disk", () => {
  it("shows the graph, the table and the verdicts on the first screen", async () => {
    await visit(await demoUrl(), async (page) => {
      expect(await page.locator(".automaton").textContent()).toMatch(/SLEEP\s+4\.[45]\d\sµW/);
      expect(await page.locator(".summary tbody").last().innerText()).toMatch(/write\(\)\s+duration.*±.*good/);
      const { y, height } = await page.locator("#overview").boundingBox();
      expect(y + height).toBeLessThan(900);
      expect(await page.locator(".badge").innerText()).toBe("Simulated data");
    });
  });

  it("zooms by dragging and by keyboard, down to the samples of one call", async () => {
    await visit(await demoUrl(), async (page) => {
      const whole = await viewOf(page);
      await dragAcross(page, 0.25, 0.5);
      const dragged = await viewOf(page);
      expect([dragged.from / whole.length, dragged.length / whole.length]).toEqual([
        expect.closeTo(0.25, 2),
        expect.closeTo(0.25, 2),
      ]);
      await page.locator("#trace-plot").focus();
      // A pointer on the plot would have its own moment described.
      await page.mouse.move(0, 0);
      for (const key of ["0", "n"]) await page.keyboard.press(key);
      expect(await page.locator("#trace-readout").innerText()).toMatch(/^init\(\) 9\.\d\d\sµJ · 3\.\d\d\sms/);
      await page.keyboard.press("+");
      await viewOf(page);
      expect(await page.locator("#trace-view").innerText()).toMatch(/^2\.0\d\sms shown, every sample/);
      const picture = () => page.locator("#trace-plot canvas").evaluate((canvas) => canvas.toDataURL());
      const logarithmic = await picture();
      await page.getByText("Linear", { exact: true }).click();
      expect(await picture()).not.toBe(logarithmic);
      await page.getByLabel("Call", { exact: true }).selectOption({ label: "wake()" });
      await page.getByText("Find in trace").click();
      expect(await page.locator("#trace-readout").innerText()).toMatch(/^wake\(\)/);
    });
  });

  it("switches the plotted parameter, and calculates what eval does", async () => {
    await visit(await demoUrl(), async (page) => {
      await page.getByRole("link", { name: "write() duration" }).click();
      const card = page.locator(".model:target");
      await card.locator("> summary").click();
      await page.getByRole("link", { name: "write() duration" }).click();
      for (const name of ["rate", "length"]) {
        await card.locator("[data-across]").selectOption({ label: name });
        expect(await card.locator(".fit svg").getAttribute("aria-label")).toBe(`write() duration against ${name}`);
      }
      const curve = () => card.locator(".fit svg").innerHTML();
      await card.getByRole("combobox", { name: /^rate/ }).first().selectOption({ index: 0 });
      const slowest = await curve();
      await card.getByRole("combobox", { name: /^rate/ }).first().selectOption({ index: 3 });
      expect(await curve()).not.toBe(slowest);
      await card.locator("[data-parameter=rate]").fill("700");
      await card.locator("[data-parameter=length]").fill("13");
      const found = await calculated(card);
      expectAlike(found, await evaluated(await demoFolder(), "name,rate,length,dbm\nwrite,700,13,0\n", "duration_s"));
      expect(found[0] / (0.14e-3 + (65 + 8 * 13) / 700e3)).toBeCloseTo(1, 1);
    });
  });

  it("fits a phone in the dark with every model open, and prints in light", async () => {
    const phone = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
    await visit(
      await demoUrl(),
      async (page) => {
        await page.click("#open-all");
        await expect.poll(() => page.locator(".model:not(:has(.chart))").count(), PATIENCE).toBe(0);
        expect(await overflowOf(page)).toBe(0);
        const ink = () => page.evaluate("getComputedStyle(document.body).color");
        expect(await ink()).toBe("rgb(231, 234, 237)");
        await page.evaluate("dispatchEvent(new Event('beforeprint'))");
        expect(await ink()).toBe("rgb(27, 31, 36)");
      },
      phone,
    );
  });
});

describe("report --serve", () => {
  it("gives every sample where the file holds only an outline", async () => {
    const server = spawn(process.execPath, [CLI, "report", await demoFolder(), "--serve"]);
    try {
      const url = String((await once(server.stdout, "data"))[0]).trim();
      const zoomIntoIdleTime = async (page: Page) => {
        await page.locator("#trace-plot").focus();
        for (const key of [..."+++", ...Array(30).fill("ArrowLeft"), ..."+++++"]) await page.keyboard.press(key);
        await viewOf(page);
        return page.locator("#trace-view");
      };
      await visit(await demoUrl(), async (page) =>
        expect(await (await zoomIntoIdleTime(page)).innerText()).toMatch(/mean and extremes/),
      );
      await visit(url, async (page) => {
        const view = await zoomIntoIdleTime(page);
        await expect.poll(() => view.innerText(), PATIENCE).toMatch(/every sample$/);
      });
    } finally {
      server.kill();
    }
  });
});

describe("a profile's report", () => {
  it("shows the shares, the life and each activity's events, on the meter's clock, also on a phone", async () => {
    const folder = await writeSensor(scratchFolder(), "sensor.wtrace");
    await succeed(["report", "sensor.wtrace", "--from", "0.5s", "--pin", "D1=sense", "--battery", "220mAh@3V"], folder);
    const use = async (page: Page) => {
      expect(await page.locator(".shares").innerText()).toMatch(
        /sense.*2 ×.*12\.[78]\sµC in 13\.0\sms.*baseline.*2\.4\d\sµA/s,
      );
      expect(await page.locator(".changes").innerText()).toMatch(/sense half as often\s+\d+ days\s+\+\d+ %/);
      expect(await page.locator(".flame:visible").textContent()).toContain("sense");
      expect(await page.locator("#activities").innerText()).not.toMatch(/± [\d.]+\sps/);
      for (const width of [1200, 700, 380]) {
        await page.setViewportSize({ width, height: 900 });
        const clipped = (element: Element) => element.scrollWidth - element.clientWidth;
        expect(await page.locator(".shares .scroll").evaluate(clipped), `at ${width} px`).toBe(0);
      }
      await page.setViewportSize({ width: 1280, height: 900 });
      const card = page.locator(".activity", { hasText: "sense" });
      expect(await card.locator(".chart").textContent()).toContain("2 events");
      await card.getByText("Find in trace").click();
      const { from, length } = await viewOf(page);
      expect([from + length / 2, await overflowOf(page)]).toEqual([expect.closeTo(0.9065, 3), 0]);
    };
    await visit(pathToFileURL(join(folder, "sensor.html")).href, use, { viewport: { width: 360, height: 740 } });
  });
});

describe("other reports", () => {
  it("shows any name as text", async () => {
    await visit(await reportUrl(await hostileModel()), async (page) => {
      await page.locator("[data-across]").selectOption({ label: HOSTILE.category });
      const text = await page.locator(".model").innerText();
      for (const name of [...Object.values(HOSTILE), "<b>x</b>"]) expect(text).toContain(name);
      expect(await page.locator("main img, main b").count()).toBe(0);
      for (const [name, value] of [
        [HOSTILE.number, "3"],
        [HOSTILE.category, "constructor"],
        [HOSTILE.other, "1"],
      ]) {
        await page.locator(".calculator label", { hasText: name }).locator("input").fill(value);
      }
      expect((await calculated(page))[0]).toBeCloseTo(80, 6);
    });
  });

  it("calculates with a second predictor as eval does, and without it as eval --formula does", async () => {
    const rows = Array.from({ length: 40 }, (_, x) => [x, 20 + 5 * Math.sin(x / 3)]);
    const model = await fitTable(["x", "y"], rows, "--model", "gp");
    await visit(await reportUrl(model), async (page) => {
      await page.fill("[data-parameter=x]", "17.5");
      expectAlike(await calculated(page), await evaluated(model, "x\n17.5\n", "y"));
      await page.getByLabel("Formula alone", { exact: true }).check();
      expectAlike(await calculated(page), await evaluated(model, "x\n17.5\n", "y", "--formula"));
    });
  });

  it("plots a parameter that is sometimes unset", async () => {
    const costs = [
      ["fast", 50],
      ["slow", 20],
      [undefined, 5],
    ];
    const rows = costs.flatMap(([mode, cost]) => [1, 2, 3, 4].map((size) => [mode, size, cost + size]));
    await visit(await reportUrl(await fitTable(["mode", "size", "y"], rows)), async (page) => {
      await page.locator("[data-across]").selectOption({ label: "mode" });
      expect(await page.locator(".fit svg").textContent()).toContain("fastslowunset");
      await page.locator("[data-across]").selectOption({ label: "size" });
      await page.locator("[data-setting]").selectOption({ label: "unset" });
      expect(await page.locator(".count").innerText()).toBe("4 of 12 measured at these settings");
    });
  });

  it("holds up for hundreds of options on a phone", async () => {
    const random = seededRandom(1);
    const names = Array.from({ length: 300 }, (_, index) => `CONFIG_DRIVER_WITH_A_VERY_LONG_NAME_${index}`);
    const rows = Array.from({ length: 200 }, () => {
      const values = names.map(() => random.pick(["y", "n"]));
      return [...values, 9000 + (values[7] === "y" ? 500 : 0) + (values[250] === "y" ? 64 : 0)];
    });
    await visit(
      await reportUrl(await fitTable([...names, "rom_B"], rows)),
      async (page) => {
        expect(await page.locator("[data-across] option").count()).toBe(300);
        for (const index of [7, 250]) await page.fill(`[data-parameter=${names[index]}]`, "y");
        expect(await page.locator("output strong").innerText()).toBe("9564\u00A0B");
        expect(await overflowOf(page)).toBe(0);
      },
      { viewport: { width: 360, height: 740 } },
    );
  });

  it("draws and calculates a model from dfatool, which has no observations", async () => {
    const file = join(scratchFolder(), "energy.json");
    await succeed(["export", packagePath("dfa", "demo-radio.dfa"), "--format", "dfatool-energy-model", "-o", file]);
    await visit(await reportUrl(file), async (page) => {
      expect(await page.locator("#attention").innerText()).toContain("comes from dfatool, without observations");
      await page.getByRole("link", { name: "RX power" }).click();
      await page.fill(".model:target [data-parameter=rate]", "500");
      expect(await page.locator(".model:target output").innerText()).toMatch(/^35\.00\smW\s+No interval is known/);
      expect(await page.locator(".model:target .chart").count()).toBe(1);
    });
  });

  it("shows a trace of the user's own, with no segments or voltage", async () => {
    const model = await fitTable(
      ["x", "y"],
      [
        [1, 2],
        [2, 4],
        [3, 6],
      ],
    );
    const folder = dirname(model);
    writeFileSync(
      join(folder, "trace.csv"),
      `time_s,current_A\n${Array.from({ length: 500 }, (_, index) => `${index / 100},${index === 123 ? 0.5 : 0}`).join("\n")}\n`,
    );
    await succeed(["report", "model.json", "--trace", "trace.csv"], folder);
    await visit(pathToFileURL(join(folder, "model.html")).href, async (page) => {
      await page.getByText("Log", { exact: true }).click();
      await page.getByLabel("Next call").click();
      expect(await page.locator("#trace-plot").getAttribute("data-peak")).toBe("0.5");
    });
  });
});
