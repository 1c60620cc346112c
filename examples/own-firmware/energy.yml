# A GitHub Actions job. Copy it to .github/workflows/ in a project that has wattomata among its dependencies.
name: energy
on: pull_request
permissions: { contents: read }

# One job at a time has the bench.
concurrency: bench

jobs:
  gate:
    runs-on: [self-hosted, bench]
    env:
      # Where Wattomata is, from this folder. In your project: node_modules/wattomata
      WATTOMATA: ../..
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - name: Build
        run: |
          avr-gcc -mmcu=atmega328p -Os -DWATTOMATA_TRACE=1 -I"$WATTOMATA/firmware-harness" node.c -o node.elf
          avr-objcopy -O ihex node.elf node.hex
      # On a real bench, flash the board and run `wattomata record` here.
      - name: Record
        run: node "$WATTOMATA/examples/own-firmware/record.mjs" node.hex branch
      - name: Profile
        run: npx wattomata profile branch.wtrace --log branch.log -o branch
      - name: Compare with the baseline
        run: >-
          npx wattomata compare main=baseline.json branch=branch --fail-above 5% --budget budgets.txt
          --junit energy.xml --format markdown >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: energy
          path: |
            energy.xml
            branch/profile.json
            branch/report.html
