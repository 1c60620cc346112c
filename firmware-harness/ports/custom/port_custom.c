/* A port for an SDK or an RTOS that has none yet. Fill in the seven functions: `wattomata generate` never overwrites this file.
 * Add it and the wattomata*.c files to your build, and call wm_benchmark() from main or from one task, once the clocks
 * run. wattomata_port.h says what each function must do. The comments show calls of Zephyr and of ST's HAL. */
#include "wattomata_port.h"

struct wm_port wm_port_init(void) {
  /* Set both pins up as low outputs, and the serial port to WM_BAUD_RATE, 8N1. Start a timer that runs on in sleep.
   * Then give its rate. With 0 the host does not accept the firmware.
   *   Zephyr: sys_clock_hw_cycles_per_sec()      HAL: the rate of a 32-bit timer such as TIM2 */
  uint32_t timer_hz = 0;
  bool counts_cycles = false;
  struct wm_port port = {timer_hz, counts_cycles, false};
  return port;
}

uint64_t wm_port_ticks(void) {
  /* A period must be longer than a sleep, which is up to a second, and than the longest call. Else a duration comes out
   * too short by whole periods. A faster counter's periods must be counted in an interrupt.
   *   Zephyr: k_cycle_get_32()                   HAL: __HAL_TIM_GET_COUNTER(&htim2) */
  uint32_t count = 0;
  return wm_widen(count, 0xffffffffu);
}

void wm_port_sleep(uint32_t ticks) {
  /* Left empty, the processor stays awake, which matters only if the meter measures it too.
   *   Zephyr: k_sleep(K_CYC(ticks))              HAL: __WFI() */
  (void)ticks;
}

void wm_port_marker(bool high) {
  /*   Zephyr: gpio_pin_set_dt(&marker, high)     HAL: HAL_GPIO_WritePin(GPIOA, GPIO_PIN_0, high) */
  (void)high;
}

void wm_port_load(bool on) {
  /* A resistor or an LED on the measured supply. With a marker wire and no pulses, leave this empty. */
  (void)on;
}

void wm_port_send(uint8_t byte) {
  /*   Zephyr: uart_poll_out(uart, byte)          HAL: HAL_UART_Transmit(&huart2, &byte, 1, HAL_MAX_DELAY) */
  (void)byte;
}

int wm_port_receive(void) {
  /* Bytes also arrive during calls and sleep, so receive in an interrupt: include wattomata_queue.h, call
   * wm_queue_put in the handler, and return wm_queue_take here. Without this, `wattomata measure` cannot ask for
   * batches, but the firmware still runs them all by itself. */
  return WM_NO_BYTE;
}
