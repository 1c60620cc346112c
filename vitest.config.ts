import { defineConfig } from "vitest/config";

export default defineConfig({
  // The limits only stop a hung test; speed is measured in benchmarks/.
  test: {
    maxWorkers: "100%",
    include: ["test/**/*.test.ts"],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // Commands run in processes of their own, so what only they reach counts as not covered.
    coverage: { include: ["src/**/*.ts", "drivers/**/*.ts"], reporter: ["text-summary", "html"] },
    setupFiles: ["test/support/setup.ts"],
  },
});
