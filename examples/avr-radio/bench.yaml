# The emulator makes the two ports, and boots from flash.hex whenever that has changed.
board:
  target: avr
  port: board.tty
  build: make -C {firmware} ROOT={bench} DRIVER=driver/radio.c
  flash: cp {firmware}/benchmark.hex flash.hex
  call_time: 30s # on a busy computer the emulator falls behind the clock
meter:
  type: ppk2
  port: meter.tty
  voltage: 3.3V
  timeout: 30s
marker: D0
pulse: 0
