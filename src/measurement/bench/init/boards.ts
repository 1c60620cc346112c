import type { Target } from "../../../device/firmware/targets.js";

export interface BoardTemplate {
  /** The lines under `board:` in `bench.yaml`, after its target. */
  settings: string[];
  /** What must be installed. */
  tools: string;
  markerPin: string;
  loadPin: string;
  /** What else the harness takes, which the driver must leave alone. */
  takes?: string;
  /** Where it is not 3.3 V. */
  supply_V?: number;
  /** What the user must do before the first measurement, besides the wiring. */
  setupSteps: string[];
  /** The file that names the driver's sources, where they are not all of `driver/`. */
  sourcesIn?: string;
}

export const USUAL_SUPPLY_V = 3.3;
const UNO_SUPPLY_V = 5;

const MAKE = "make -C {firmware} ROOT={bench} DRIVER=driver/led.c";
const PORT = "port: /dev/ttyACM0 # or COM3; wattomata doctor lists the ports";
const SET_PORT = "Set `board.port` in `bench.yaml`.";
const IN_BUILD = "`board.build`";
const CMAKE_BUILD = "  - cmake --build {firmware}/build";
const IDF = "idf.py -C {bench} -B {firmware}/build";

const UNO_STEP = `This is for an Uno, whose 16 MHz need ${UNO_SUPPLY_V} V. That would destroy a 3.3 V board or sensor`;
const SLOW_STEP = "This meter supplies too little for 16 MHz, so this is for an 8 MHz board such as a 3.3 V Pro Mini.";

function avr(isFast: boolean): BoardTemplate {
  return {
    settings: [
      PORT,
      ...(isFast ? [] : ["baud: 38400"]),
      `build: ${MAKE}${isFast ? "" : " F_CPU=8000000"}`,
      `flash: avrdude -p m328p -c arduino -P {port}${isFast ? "" : " -b 57600"} -U flash:w:{firmware}/benchmark.hex:i`,
      "defines: { WM_MARKER_PORT: D, WM_MARKER_BIT: 5, WM_LOAD_PORT: D, WM_LOAD_BIT: 6 }",
    ],
    tools: "`make`, `avr-gcc` with avr-libc, and `avrdude`",
    markerPin: "PD5 (Arduino's pin 5)",
    loadPin: "PD6 (Arduino's pin 6)",
    takes: "USART0 (pins 0 and 1) and Timer1",
    supply_V: isFast ? UNO_SUPPLY_V : undefined,
    setupSteps: [
      SET_PORT,
      isFast
        ? `${UNO_STEP}: for one at 8 MHz, lower the voltage, add \`F_CPU=8000000\` to \`build\`, and set \`baud: 38400\`.`
        : SLOW_STEP,
      "The `flash` command is for Arduino's boot loader. Change it for another programmer.",
    ],
    sourcesIn: IN_BUILD,
  };
}

/** Pins 8 and 9, the port's defaults, are the chip select of RF24's example and the reset of arduino-LoRa. */
function arduino(isFast: boolean): BoardTemplate {
  const board = `--fqbn arduino:avr:${isFast ? "uno" : "pro:cpu=8MHzatmega328"}`;
  return {
    settings: [
      PORT,
      ...(isFast ? [] : ["baud: 38400"]),
      `build: arduino-cli compile ${board} --library {bench}/driver --output-dir {firmware}/build {firmware}/benchmark`,
      `flash: arduino-cli upload ${board} --port {port} --input-dir {firmware}/build {firmware}/benchmark`,
      "# With PlatformIO, set your board in platformio.ini, and use these two:",
      "# build: pio ci {firmware}/benchmark --lib {bench}/driver -c platformio.ini --build-dir {firmware}/build --keep-build-dir",
      "# flash: pio run -d {firmware}/build -t upload --upload-port {port}",
      "defines: { WM_MARKER_PIN: 5, WM_LOAD_PIN: 6 }",
    ],
    tools: "`arduino-cli` with your board's core, or PlatformIO",
    markerPin: "pin 5",
    loadPin: "pin 6",
    takes: "`Serial` (pins 0 and 1)",
    supply_V: isFast ? UNO_SUPPLY_V : undefined,
    setupSteps: [
      SET_PORT,
      isFast
        ? `${UNO_STEP}: for another board, change the voltage, the pins, and \`--fqbn\` in both commands.`
        : SLOW_STEP,
    ],
  };
}

const BOARDS: Record<Exclude<Target, "avr" | "arduino">, BoardTemplate> = {
  posix: {
    settings: [`build: ${MAKE}`],
    tools: "`make` and a C compiler",
    markerPin: "the GPIO line whose value file `WM_MARKER_FILE` names",
    loadPin: "the GPIO line whose value file `WM_LOAD_FILE` names",
    setupSteps: [],
    sourcesIn: IN_BUILD,
  },
  "cortex-m": {
    settings: [
      PORT,
      `build: ${MAKE} BOARD_SOURCE={bench}/board.c LINKER_SCRIPT={bench}/board.ld`,
      "flash: pyocd flash {firmware}/benchmark.elf",
      "reset: pyocd reset",
    ],
    tools: "`make`, `arm-none-eabi-gcc` with newlib, and `pyocd` or another flashing tool",
    markerPin: "`MARKER_PIN` of `board.c`",
    loadPin: "`LOAD_PIN` of `board.c`",
    takes: "SysTick and a UART",
    setupSteps: [
      "Fit `board.c` and `board.ld` to your chip: they are for Arm's MPS2 AN385, which QEMU emulates.",
      "Add `--target` with your chip's name to both `pyocd` commands, or replace them by your tool's.",
      "For a core other than the M3, add `CPU=cortex-m4` or the like to the `build` command.",
      SET_PORT,
    ],
    sourcesIn: IN_BUILD,
  },
  pico: {
    settings: [
      PORT,
      "build:",
      "  - cmake -S {bench} -B {firmware}/build -G Ninja -DWATTOMATA_FIRMWARE={firmware}",
      CMAKE_BUILD,
      "flash: pyocd flash --target rp2040 {firmware}/build/benchmark.elf",
      "reset: pyocd reset --target rp2040",
      "defines: { WM_MARKER_PIN: 2, WM_LOAD_PIN: 3 }",
    ],
    tools: "the Pico SDK with `cmake`, `ninja` and `arm-none-eabi-gcc`, and `pyocd`",
    markerPin: "GP2",
    loadPin: "GP3",
    takes: "UART0 (GP0 and GP1) and one alarm of the timer",
    setupSteps: [
      "Set `PICO_SDK_PATH` in the environment.",
      `Connect a debug probe to SWD, and its serial port to GP0 and GP1. ${SET_PORT}`,
    ],
  },
  zephyr: {
    settings: [
      PORT,
      "build: west build -b nrf52840dk/nrf52840 -d {firmware}/build {bench} -- -DEXTRA_ZEPHYR_MODULES={firmware}",
      "flash: west flash -d {firmware}/build",
      "reset: nrfutil device reset",
    ],
    tools: "Zephyr 3.7 or later, or the nRF Connect SDK, with `west` and `nrfutil`",
    markerPin: "P0.03",
    loadPin: "P0.04",
    takes: "the console's UART",
    setupSteps: [
      "Keep this folder in a west workspace, or set `ZEPHYR_BASE`.",
      "This is for an nRF52840 DK. For another board, change `-b` and `reset` in `bench.yaml`, and the pins in `app.overlay`.",
      SET_PORT,
    ],
  },
  "esp-idf": {
    settings: [
      "port: /dev/ttyUSB0 # or COM3; wattomata doctor lists the ports",
      `build: ${IDF} -DIDF_TARGET=esp32 -DEXTRA_COMPONENT_DIRS={firmware}/wattomata build`,
      `flash: ${IDF} -p {port} flash`,
      "reset: python -m esptool -p {port} run",
      "defines: { WM_MARKER_PIN: 4, WM_LOAD_PIN: 5 }",
    ],
    tools: "ESP-IDF 5",
    markerPin: "GPIO4",
    loadPin: "GPIO5",
    takes: "UART0",
    setupSteps: [
      "Work in a shell in which ESP-IDF's `export` script has run. On Windows, put `cmd /c` before `idf.py`.",
      `For another chip, change \`IDF_TARGET\`. ${SET_PORT} It must be that of UART0, not the chip's own USB.`,
      "The board waits in light sleep, which ends Wi-Fi and Bluetooth links. To keep them, add `WM_SHALLOW_SLEEP: 1` to `defines`.",
    ],
  },
  "stm32-hal": {
    settings: [
      PORT,
      "build:",
      "  - cmake -S {bench}/board -B {firmware}/build -G Ninja --toolchain {bench}/board/cmake/gcc-arm-none-eabi.cmake -DCMAKE_BUILD_TYPE=Release -DWATTOMATA_FIRMWARE={firmware}",
      CMAKE_BUILD,
      "flash: STM32_Programmer_CLI -c port=SWD -w {firmware}/build/board.elf -rst",
      "reset: STM32_Programmer_CLI -c port=SWD -rst",
    ],
    tools: "STM32CubeMX and STM32CubeCLT",
    markerPin: "the pin labelled `WM_MARKER`",
    loadPin: "the pin labelled `WM_LOAD`",
    takes: "USART2 and TIM2",
    setupSteps: [
      "With STM32CubeMX, generate a CMake project named `board` in this folder. Label two outputs `WM_MARKER` and `WM_LOAD`, enable USART2 without its interrupt, and leave TIM2 off.",
      "End `board/CMakeLists.txt` with `include(../wattomata.cmake)`.",
      "In `main.c`, include `wattomata.h`, and call `wm_benchmark();` under `USER CODE BEGIN 2`.",
      SET_PORT,
    ],
  },
  msp430: {
    settings: [
      "port: /dev/ttyACM1 # or COM4: the LaunchPad's application UART",
      `build: ${MAKE} MCU=msp430fr5994`,
      `flash: mspdebug tilib 'prog "{firmware}/benchmark.elf"'`,
      "reset: mspdebug tilib reset",
      "defines: { WM_MARKER_PORT: 1, WM_MARKER_BIT: 2, WM_LOAD_PORT: 1, WM_LOAD_BIT: 3 }",
    ],
    tools: "`make`, TI's `msp430-elf-gcc` with its support files, and `mspdebug`",
    markerPin: "P1.2",
    loadPin: "P1.3",
    takes: "eUSCI_A0 (P2.0 and P2.1), Timer_A0 and the 32768 Hz crystal",
    setupSteps: [
      `${SET_PORT} If the compiler does not find \`msp430.h\`, add \`SUPPORT=\` and that file's folder to \`build\`.`,
      "Floating inputs draw more than LPM3 does. Make unused pins outputs in the automaton's `codegen.setup`.",
    ],
    sourcesIn: IN_BUILD,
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
    sourcesIn: "`Makefile`",
  },
};

/** The board to start with. An ATmega328P needs 3.8 V for 16 MHz, so a meter that cannot supply an Uno gets 8 MHz. */
export function boardFor(target: Target, maxSupply_V = Number.POSITIVE_INFINITY): BoardTemplate {
  if (target === "avr") return avr(maxSupply_V >= UNO_SUPPLY_V);
  return target === "arduino" ? arduino(maxSupply_V >= UNO_SUPPLY_V) : BOARDS[target];
}
