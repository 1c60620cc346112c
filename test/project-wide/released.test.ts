import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { runProgram } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { itWith } from "../support/tools.js";
import { QUESTIONS as OF_0_2 } from "./fixtures/0.2.0/questions.mjs";
import { QUESTIONS as OF_0_3 } from "./fixtures/0.3.0/questions.mjs";
import { QUESTIONS as OF_0_4 } from "./fixtures/0.4.0/questions.mjs";
import { answerOf } from "./fixtures/releases.mjs";

/** Where today's answer departs from the released one. It may have more fields, and other words in its warnings. */
function differences(released: unknown, today: unknown, tolerance: number, path = ""): string[] {
  if (/\.(?:message|nextStep)$/.test(path)) return [];
  if (typeof released === "object" && released && typeof today === "object" && today) {
    const lengths = Array.isArray(released) ? [["length", released.length]] : [];
    return [...lengths, ...Object.entries(released)].flatMap(([key, member]) =>
      differences(member, today[key], key === "length" && lengths.length > 0 ? 0 : tolerance, `${path}.${key}`),
    );
  }
  const isNear =
    typeof released === "number" &&
    typeof today === "number" &&
    Math.abs(today - released) <= tolerance * Math.abs(released);
  return isNear || released === today ? [] : [`${path}: ${JSON.stringify(released)} became ${JSON.stringify(today)}`];
}

it("notices a field that is gone, a changed number and a longer list, and no new field", () => {
  const released = { a: 1, b: { c: 100, d: [1] }, e: "x" };
  expect(differences(released, { b: { c: 102, d: [1, 2] }, e: "x", f: 0 }, 0.01)).toEqual([
    ".a: 1 became undefined",
    ".b.c: 100 became 102",
    ".b.d.length: 1 became 2",
  ]);
});

for (const [release, questions] of Object.entries({ "0.2.0": OF_0_2, "0.3.0": OF_0_3, "0.4.0": OF_0_4 })) {
  const fixtures = packagePath("test", "project-wide", "fixtures", release);
  const answers = JSON.parse(readFileSync(join(fixtures, "answers.json"), "utf8"));
  for (const [name, question] of Object.entries(questions)) {
    const { tools = [], tolerance = 1e-9 } = question;
    itWith(
      "tar",
      "xz",
      ...tools,
    )(`answers as ${release} did for ${name}`, async () => {
      const cwd = scratchFolder();
      cpSync(join(fixtures, "inputs"), cwd, { recursive: true });
      expect((await runProgram("tar", ["-xJf", join(fixtures, "stored.tar.xz")], cwd)).status).toBe(0);
      expect(answers).toHaveProperty([name]);
      expect(differences(answers[name], await answerOf(question, packagePath(), cwd), tolerance)).toEqual([]);
    });
  }
}
