import { expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import { ViewerSession } from "../../../src/output/viewer/session.js";

it("keeps the latest lines of a live log under their numbers", () => {
  const session = new ViewerSession(silent);
  for (let number = 0; number < 125_000; number++) session.addLine({ time_s: number, text: "" });
  expect(session.status().lines).toEqual({ first: 30_000, end: 125_000 });
  const [oldest, latest] = [session.linesFrom(0), session.linesFrom(124_999)];
  expect([oldest.first, oldest.lines[0].time_s, oldest.lines.length]).toEqual([30_000, 30_000, 5000]);
  expect(latest).toEqual({ first: 124_999, lines: [{ time_s: 124_999, text: "" }] });
});
