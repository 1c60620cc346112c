import type { Target } from "../../../device/firmware/targets.js";

interface BoardTemplate {
  /** The lines under `board:` in `bench.yaml`, after its target. */
  settings: string[];
  /** What must be installed. */
  tools: string;
  markerPin: string;
  loadPin: string;
  /** What the user must do before the first measurement, besides the wiring. */
  setupSteps: string[];
}

const MAKE = "make -C {firmware} ROOT={bench} DRIVER=driver/led.c";
const PORT = "port: /dev/ttyACM0 # or COM3; wattomata doctor lists the ports";
const SET_PORT = "Set `board.port` in `bench.yaml`.";
const UNO = "--fqbn arduino:avr:uno";

export const BOARDS: Record<Target, BoardTemplate> = {
  posix: {
    settings: [`build: ${MAKE}`],
    tools: "`make` and a C compiler",
    markerPin: "the GPIO line whose value file `WM_MARKER_FILE` names",
    loadPin: "the GPIO line whose value file `WM_LOAD_FILE` names",
    setupSteps: [],
  },
  avr: {
    settings: [
      PORT,
      `build: ${MAKE}`,
      "flash: avrdude -p m328p -c arduino -P {port} -U flash:w:{firmware}/benchmark.hex:i",
    ],
    tools: "`make`, `avr-gcc` with avr-libc, and `avrdude`",
    markerPin: "PB0 (pin 8 of an Uno)",
    loadPin: "PB1 (pin 9 of an Uno)",
    setupSteps: [
      SET_PORT,
      "The `flash` command is for an Uno's boot loader. Change it for another programmer.",
      "At 16 MHz the chip needs 3.8 V or more. For an 8 MHz board, add `F_CPU=8000000` to the `build` command and `baud: 38400` under `board:`.",
    ],
  },
  "cortex-m": {
    settings: [
      PORT,
      `build: ${MAKE} BOARD_SOURCE={bench}/board.c LINKER_SCRIPT={bench}/board.ld`,
      "flash: pyocd flash {firmware}/benchmark.elf",
      "reset: pyocd reset",
    ],
    tools: "`make`, `arm-none-eabi-gcc` with newlib, and `pyocd` or another flashing tool",
    markerPin: "the marker pin of `board.c`",
    loadPin: "the load pin of `board.c`",
    setupSteps: [
      "Fit `board.c` and `board.ld` to your chip: they are for Arm's MPS2 AN385, which QEMU emulates.",
      "Add `--target` with your chip's name to both `pyocd` commands, or replace them by your tool's.",
      "For a core other than the M3, add `CPU=cortex-m4` or the like to the `build` command.",
      SET_PORT,
    ],
  },
  arduino: {
    settings: [
      PORT,
      `build: arduino-cli compile ${UNO} --library {bench}/driver --output-dir {firmware}/build {firmware}/benchmark`,
      `flash: arduino-cli upload ${UNO} --port {port} --input-dir {firmware}/build {firmware}/benchmark`,
    ],
    tools: "`arduino-cli` with your board's core",
    markerPin: "pin 8",
    loadPin: "pin 9",
    setupSteps: [SET_PORT, "An Uno runs on 5 V. For another board, change `--fqbn` in both commands."],
  },
  custom: {
    settings: [PORT, "build: make FIRMWARE={firmware}", "# flash: the command that puts your application on the board"],
    tools: "`make` and your SDK",
    markerPin: "the marker pin of `port_custom.c`",
    loadPin: "the load pin of `port_custom.c`",
    setupSteps: [
      "Fill in `port_custom.c`.",
      "`Makefile` builds `libbenchmark.a`. Give it your compiler, and link that into an application that calls `wm_benchmark()`.",
      "Add your application's build to `board.build` in `bench.yaml`, and set `board.flash` and `board.port`.",
    ],
  },
};

export const CUSTOM_MAKEFILE = `# FIRMWARE is the folder that wattomata generates. Set CC, AR and CFLAGS for your chip.
.PHONY: libbenchmark.a
libbenchmark.a:
\t$(CC) $(CFLAGS) -I"$(FIRMWARE)" -Idriver -c "$(FIRMWARE)"/wattomata*.c port_custom.c driver/led.c
\t$(AR) rcs $@ wattomata*.o port_custom.o led.o
`;
