# A GitHub Actions job. Copy it to .github/workflows/ in a project that has wattomata among its dependencies.
name: energy
on: pull_request
permissions: { contents: read }

# One job at a time has the bench.
concurrency: bench

jobs:
  gate:
    runs-on: [self-hosted, bench]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - name: Measure this branch
        run: npx wattomata measure sensor.dfa --bench bench.yaml -o branch
      - name: Compare it with the baseline
        run: >-
          npx wattomata compare main=baseline.json branch=branch --workload day.workload
          --fail-above 5% --format markdown --plot ratios.svg >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: energy
          path: |
            ratios.svg
            branch/model.json
            branch/report.html
