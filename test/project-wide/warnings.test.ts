import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { WARNING_GROUPS } from "../../src/core/warnings/catalogue.js";
import { lastingWarnings } from "../../src/core/warnings/lasting.js";

const isLasting = (code: string) => lastingWarnings([{ code, message: "", nextStep: "" }], "").length > 0;

const INTRODUCTION = `# Warnings

A warning goes to standard error with its cause and a next step, and the work goes on. In a stored model, and under
\`warnings\` in \`--json\`, each has a \`code\`, a \`message\`, a \`nextStep\`, and perhaps a \`place\`. Match on the code:
the text may change. Those marked ↻ say that figures may be far off, and come again whenever the model is used.

<!-- Made from src/core/warnings by \`npx vitest run test/project-wide/warnings.test.ts --update\`. -->
`;

it("has the manual's page of warnings made from the catalogue", async () => {
  const sections = Object.entries(WARNING_GROUPS).map(([title, kinds]) => {
    const rows = Object.entries(kinds).map(
      ([code, { meaning }]) => `| \`${code}\`${isLasting(code) ? " ↻" : ""} | ${meaning.replaceAll("|", "\\|")} |\n`,
    );
    return `\n## ${title}\n\n| Code | Meaning |\n|---|---|\n${rows.sort().join("")}`;
  });
  await expect(INTRODUCTION + sections.join("")).toMatchFileSnapshot(packagePath("docs", "warnings.md"));
});

it("lists each code once, and only those that the source gives", () => {
  const codes = Object.values(WARNING_GROUPS).flatMap(Object.keys);
  expect([...new Set(codes)]).toEqual(codes);
  const source = ["src", "drivers"]
    .flatMap((root) => readdirSync(packagePath(root), { recursive: true }).map((file) => `${root}/${file}`))
    .filter((file) => file.endsWith(".ts") && !/^src.core.warnings/.test(file))
    .map((file) => readFileSync(packagePath(file), "utf8"))
    .join("");
  expect(codes.filter((code) => !source.includes(`"${code}"`))).toEqual([]);
});
