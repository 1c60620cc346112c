import type { Browser, Page } from "playwright-core";
import { afterAll, expect } from "vitest";
import { launchChromium } from "../../../benchmarks/chromium.js";

export const PATIENCE = { timeout: 60_000 };

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** Runs `use` on the page, and then fails on any message that is not `expected`, error, dialog or request elsewhere. */
export async function visit(
  url: string,
  use: (page: Page) => Promise<void>,
  { expected = /^$/, ready = "body[data-ready]", ...options } = {},
) {
  browser ??= launchChromium();
  const page = await (await browser).newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const faults: string[] = [];
  const own = url.replace(/[?#].*/, "");
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on("console", (message) => expected.test(message.text()) || faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url().startsWith(own) || faults.push(request.url()));
  try {
    await page.goto(url);
    await page.waitForSelector(ready);
    await use(page);
  } finally {
    await page.close();
  }
  expect(faults).toEqual([]);
}

/** The view, once it is drawn. */
export async function viewOf(page: Page) {
  await page.evaluate("new Promise(requestAnimationFrame)");
  const { from, to } = await page.locator("#trace-plot").evaluate((element) => ({ ...element.dataset }));
  return { from: Number(from), length: to - from };
}

/** Drags from one share of the plot's width to another. */
export async function dragAcross(page: Page, from: number, to: number) {
  await page.locator("#trace-plot").scrollIntoViewIfNeeded();
  const { x, y, width } = await page.locator(".u-over").boundingBox();
  await page.mouse.move(x + width * from, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + width * to, y + 50, { steps: 3 });
  await page.mouse.up();
}

export const overflowOf = (page: Page) => page.evaluate("document.documentElement.scrollWidth - innerWidth");
