import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { describe, expect } from "vitest";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { dragAcross, overflowOf, PATIENCE, viewOf, visit } from "../page/browser.js";
import { meterOnPort, startServing, uartOnPort, writeSensor } from "./viewer.js";

const it = itWith("chromium");
const sensorFolder = (options = {}) => writeSensor(scratchFolder(), "sensor.wtrace", options);
const figure = async (page: Page, name: string) =>
  Number(await page.locator(`[data-figure=${name}]`).getAttribute("data-value"));
const until = <T>(read: () => Promise<T> | T) => expect.poll(read, PATIENCE);
const textOf = (page: Page, selector: string) => until(() => page.locator(selector).innerText());
const peakOf = async (page: Page) => Number(await page.locator("#trace-plot").getAttribute("data-peak"));

async function downloaded(page: Page, button: string) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator("#save").getByText(button).click(),
  ]);
  return download.path();
}

describe("the viewer of a recording", () => {
  it("selects by dragging, with the figures of trace info, and saves the span", async () => {
    const folder = await sensorFolder();
    await visit((await startServing(["view", "sensor.wtrace"], folder)).url, async (page) => {
      await page.waitForSelector("#activity-list li");
      await dragAcross(page, 0.2, 0.55);
      await until(() => figure(page, "duration")).toBeCloseTo(1.4, 1);
      const [from, to] = [await page.inputValue("[name=from]"), await page.inputValue("[name=to]")];
      await page.waitForSelector(`#figures[data-to="${Number.parseFloat(to)}"]`);
      const infoOf = async (...args) => JSON.parse((await succeed(["trace", "info", "--json", ...args], folder)).out);
      const info = await infoOf("sensor.wtrace", "--from", from, "--to", to);
      const wanted = {
        duration: info.duration_s,
        mean: info.mean_current_A,
        max: info.max_current_A,
        min: info.min_current_A,
        charge: info.charge_C,
        energy: info.energy_J,
        life: (0.22 * 3600) / info.mean_current_A,
      };
      for (const [name, value] of Object.entries(wanted))
        expect((await figure(page, name)) / value, name).toBeCloseTo(1, 10);
      await page.fill("[name=battery]", "1Wh");
      await page.keyboard.press("Enter");
      await until(() => figure(page, "life")).toBeCloseTo(3600 / info.mean_power_W, 0);
      await page.fill("[name=battery]", "220MAh");
      await page.keyboard.press("Enter");
      await textOf(page, "#life-notes").toContain("220 MAh is implausible");
      expect(await page.locator("#histogram .bars span").count()).toBe(48);
      expect((await infoOf(await downloaded(page, ".wtrace"))).charge_C / info.charge_C).toBeCloseTo(1, 4);
      expect(readFileSync(await downloaded(page, "Picture"), "latin1").slice(1, 4)).toBe("PNG");
    });
  });

  it("gives an event its own extremes, the view the figures of its times, and the pointer the value under it", async () => {
    const folder = scratchFolder();
    // In single precision, the pulses' 0.3 s would reach into the sample after them.
    const rows = Array.from(
      { length: 20_000 },
      (_, ms) => `${ms / 1000},${ms % 4000 > 999 && ms % 4000 < 1300 ? 5 : 1}`,
    );
    writeFileSync(join(folder, "pulses.csv"), `time [s],current [mA]\n${rows.join("\n")}\n`);
    await visit((await startServing(["view", "pulses.csv"], folder)).url, async (page) => {
      await page.waitForSelector("#activity-list li");
      const { x, y, width } = await page.locator(".u-over").boundingBox();
      await page.mouse.move(x + width / 2, y + 50);
      await textOf(page, "#trace-plot .pointer").toMatch(/^1\.000\smA$/);
      await page.keyboard.press("n");
      await textOf(page, "#trace-plot .pointer").toMatch(/^5\.000\smA$/);
      await until(() => figure(page, "duration")).toBeCloseTo(0.3, 9);
      expect([await figure(page, "min"), await page.inputValue("[name=to]")]).toEqual([0.005, "1.3s"]);
      await page.fill("[name=every]", "4s");
      await page.keyboard.press("Enter");
      await until(() => figure(page, "life")).toBeCloseTo((220 * 3600) / 1.3, 0);

      await page.getByText("Clear", { exact: true }).click();
      await textOf(page, "[data-figure=duration] dt").toBe("In view");
      const times = ["--from", await page.inputValue("[name=from]"), "--to", await page.inputValue("[name=to]")];
      const info = JSON.parse((await succeed(["trace", "info", "--json", "pulses.csv", ...times], folder)).out);
      expect((await figure(page, "charge")) / info.charge_C).toBeCloseTo(1, 11);
    });
  });

  it("zooms by wheel and keys down to single samples, moves by the overview, and keeps the view in its address", async () => {
    await visit((await startServing(["view", "sensor.wtrace"], await sensorFolder())).url, async (page) => {
      await page.waitForSelector("#activity-list li");
      const { x, y, width } = await page.locator(".u-over").boundingBox();
      await page.mouse.move(x + width / 4, y + 50);
      await page.mouse.wheel(0, -100);
      await until(async () => (await viewOf(page)).length).toBeCloseTo(4 / Math.SQRT2, 5);
      const zoomed = await viewOf(page);
      expect(zoomed.from + zoomed.length / 4).toBeCloseTo(1, 2);
      for (const key of "++++++") await page.keyboard.press(key);
      await textOf(page, "#trace-view").toMatch(/^11\.6\sms shown, every sample$/);
      const strip = await page.locator("#trace-overview").boundingBox();
      await page.mouse.click(strip.x + 0.75 * strip.width, strip.y + 10);
      for (const key of "ul") await page.keyboard.press(key);
      const moved = await viewOf(page);
      expect(moved.from).toBeCloseTo(3, 1);
      await until(() => page.url()).toMatch(/#view=[23]\..*unit=W&scale=linear$/);
      await page.reload();
      await page.waitForSelector("body[data-ready]");
      expect(await viewOf(page)).toEqual({
        from: expect.closeTo(moved.from, 8),
        length: expect.closeTo(moved.length, 8),
      });
      await until(() => figure(page, "mean")).toBeCloseTo(7.2e-6, 6);
    });
  });

  it("steps through activities, and saves names and settings that profile then uses", async () => {
    const folder = await sensorFolder();
    const use = async (page: Page) => {
      const advertising = page.locator("#activity-list li", { hasText: "8 ×, every 50" });
      for (const start_s of [0.15, 0.655]) {
        await advertising.getByTitle("Next").click();
        await until(async () => Number.parseFloat(await page.inputValue("[name=from]"))).toBeCloseTo(start_s, 2);
      }
      await until(() => figure(page, "charge")).toBeCloseTo(16.1e-6, 6);
      await advertising.locator("input").fill("advertise");
      await page.keyboard.press("Enter");
      await page.waitForSelector("[data-name=advertise]");
      await page.getByText("Adjust the detection").click();
      await page.fill("[name=threshold]", "4");
      await page.keyboard.press("Enter");
      await textOf(page, "#notices").toContain('"4" has no unit');
      await page.fill("[name=threshold]", "");
      await page.fill("[name=minDuration]", "1ms");
      await page.keyboard.press("Enter");
      await textOf(page, "#notices").toBe("");
      await page.locator("#settings button").click();
      await textOf(page, "#settings").toContain("profile --settings sensor.profile.yaml");
    };
    await visit((await startServing(["view", "sensor.wtrace"], folder)).url, use, { expected: /status of 400/ });
    expect(readFileSync(join(folder, "sensor.profile.yaml"), "utf8")).toContain("min_duration: 1 ms");
    const { out } = await succeed(["profile", "sensor.wtrace", "--settings", "sensor.profile.yaml", "--json"], folder);
    expect(JSON.parse(out).activities).toContainEqual(expect.objectContaining({ name: "advertise", count: 8 }));
  });

  it("lays a second recording over the first, aligns it, and compares the figures", async () => {
    const folder = await writeSensor(await sensorFolder(), "after.wtrace", { skip_s: 0.37, gain: 1.25 });
    const { url } = await startServing(["view", "sensor.wtrace", "after.wtrace"], folder);
    await visit(`${url}#view=0.89~0.92`, async (page) => {
      await page.waitForSelector("#activity-list li");
      await page.getByText("Align").click();
      await until(async () => Number.parseFloat(await page.inputValue("[name=shift]"))).toBeCloseTo(0.07, 3);
      await textOf(page, "[data-figure=charge] .second").toMatch(/\+25 %$/);
    });
  });

  it("shows names and log lines as text, and fits a narrow window in the dark", async () => {
    const hostile = "<img src=x onerror=alert(1)>";
    const folder = await sensorFolder({ channels: [hostile, "D1"] });
    writeFileSync(
      join(folder, "board.log"),
      `[0.900] start ${hostile}\n[0.913] done </script>\n[2.900] start\n[2.913] done\n`,
    );
    const args = [
      "view",
      "sensor.wtrace",
      "--log",
      "board.log",
      "--on-meter-clock",
      "--region",
      "<img src>=start..done",
    ];
    const use = async (page: Page) => {
      await textOf(page, "#log").toContain(`start ${hostile}`);
      await until(() =>
        page.locator("#activity-list input").evaluateAll((all) => all.map(({ value }) => value).join()),
      ).toContain("img");
      await page.locator("#log button").nth(2).click();
      const { from, length } = await viewOf(page);
      expect([from + length / 2, await page.locator("img").count(), await overflowOf(page)]).toEqual([
        expect.closeTo(2.9, 6),
        0,
        0,
      ]);
    };
    await visit((await startServing(args, folder)).url, use, {
      viewport: { width: 360, height: 740 },
      colorScheme: "dark",
    });
  });
});

describe("the live viewer, on the simulated PPK2", () => {
  it("rolls, pauses, triggers, switches the output, stops, and tells when the program has gone", async () => {
    const folder = scratchFolder();
    const { url, end } = await startServing(["view", "--meter", "simulated", "-o", "live.wtrace"], folder);
    const use = async (page: Page) => {
      expect(await page.locator(".badge").innerText()).toBe("Simulated data");
      for (const key of "+++") await page.keyboard.press(key);
      await until(async () => (await viewOf(page)).from).toBeGreaterThan(0.5);
      await until(() => peakOf(page)).toBeGreaterThan(8e-3);
      await page.keyboard.press(" ");
      const paused = await viewOf(page);
      const length = () => page.locator("#facts").innerText().then(Number.parseFloat);
      await until(length).toBeGreaterThan((await length()) + 0.3);
      expect(await viewOf(page)).toEqual(paused);

      await page.selectOption("#trigger select", "D1 rises");
      await page.fill("[name=window]", "20ms");
      await page.getByText("Once").click();
      await textOf(page, "#trigger-state").toBe("fired");
      expect(((await viewOf(page)).from + 0.004) % 2).toBeCloseTo(1.2, 4);

      await until(length).toBeGreaterThan(4);
      await page.locator("#activities-state button").click();
      await textOf(page, "#activity-list").toMatch(/every 50\d\sms/);
      await page.click("#pause");
      await page.getByRole("switch").click();
      await until(() => figure(page, "latest").then(Math.abs)).toBeLessThan(1e-7);
      await page.keyboard.press(" ");
      await textOf(page, "#pause").toBe("Go live");
      expect(await page.getByRole("switch").innerText()).toBe("Output off");
      await page.getByText("Stop", { exact: true }).click();
      await textOf(page, "#state").toBe("Ended");
      expect((await end()).status).toBe(0);
      await textOf(page, "#state").toBe("Disconnected");
    };
    await visit(url, use, { expected: /ERR_CONNECTION|ERR_EMPTY_RESPONSE/ });
    const info = JSON.parse((await succeed(["trace", "info", "live.wtrace", "--json"], folder)).out);
    expect(info).toMatchObject({ gap_count: 0, simulated: true, rate_Hz: 100_000 });
  });

  it("waits for a log line with the output's switch at hand, shows the log, and tells of an unplugged meter", async () => {
    const [meter, uart, folder] = [await meterOnPort(), await uartOnPort(), scratchFolder()];
    const args = ["view", ...meter.flags, ...uart.flags, "--start-on", "log:go", "-o", "live.wtrace"];
    const { url, end } = await startServing(args, folder);
    const use = async (page: Page) => {
      await textOf(page, "#state").toBe("Waiting for the trigger");
      for (const state of ["off", "on"]) {
        await page.getByRole("switch").click();
        await textOf(page, "#output").toBe(`Output ${state}`);
      }
      await until(() => meter.supplies).toEqual([3, 0, 3]);
      uart.print("go <b>now</b>");
      await textOf(page, "#state").toBe("Recording");
      uart.print("radio on");
      await textOf(page, "#log ol").toMatch(/radio on.*0\.100\s+go <b>now<\/b>/s);
      meter.unplug();
      await textOf(page, "#state").toBe("Failed");
      await textOf(page, "#notices").toMatch(/disconnected.*live\.wtrace holds the first/s);
      expect(await page.locator("#output, #stop, #pause").filter({ visible: true }).count()).toBe(0);
      const info = JSON.parse((await succeed(["trace", "info", "live.wtrace", "--json"], folder)).out);
      await until(async () => (await figure(page, "charge")) / info.charge_C).toBeCloseTo(1, 10);
    };
    await visit(url, use, { ready: "#output" });
    expect((await end()).status).toBe(1);
    await visit((await startServing(["view", "live.wtrace"], folder)).url, async (page) => {
      await textOf(page, "#log ol").toMatch(/go <b>now<\/b>.*radio on/s);
    });
  });
});
