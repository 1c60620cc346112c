import { defineConfig } from "vitest/config";

export default defineConfig({
  // The limits only stop a hung test; speed is measured in benchmarks/.
  test: {
    maxWorkers: "100%",
    include: ["test/**/*.test.ts"],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    setupFiles: ["test/support/setup.ts"],
  },
});
