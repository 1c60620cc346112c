import { expect, it } from "vitest";
import { lastingWarnings } from "../../src/core/warnings/lasting.js";

it("repeats one warning for each call that may have failed", () => {
  const negative = (call: string) => ({ code: "negative-result", call, message: "", nextStep: "" });
  const stored = [
    negative("read"),
    { code: "lost-log-lines", message: "", nextStep: "" },
    negative("read"),
    negative("init"),
  ];
  expect(lastingWarnings(stored, "m")).toMatchObject([{ call: "read", place: { file: "m" } }, { call: "init" }]);
});
