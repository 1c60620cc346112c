# Replace `simulation` with your `board`, as docs/bench.md describes.
simulation: { noise: 1% }
meter: { type: ppk2, voltage: 3.3V }
marker: D0
