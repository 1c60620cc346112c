/* Raspberry Pi's Pico SDK. It takes the board's default UART (GP0 and GP1) and one alarm of the microsecond timer.
 * The marker is GP2, and the load GP3. Reference: RP2040 Datasheet, 2.11.2 "SLEEP State". */
#include "hardware/gpio.h"
#include "hardware/irq.h"
#include "hardware/structs/clocks.h"
#include "hardware/structs/scb.h"
#include "hardware/sync.h"
#include "hardware/timer.h"
#include "hardware/uart.h"
#include "pico/time.h"
#include "wattomata_queue.h"

#ifndef WM_MARKER_PIN
#define WM_MARKER_PIN 2
#endif
#ifndef WM_LOAD_PIN
#define WM_LOAD_PIN 3
#endif

static struct wm_queue received;
static uint alarm_number;

static void receive(void) {
  while (uart_is_readable(uart_default)) wm_queue_put(&received, (uint8_t)uart_getc(uart_default));
}

/* The interrupt itself ends the sleep. */
static void on_alarm(uint number) { (void)number; }

static void start_output(uint pin) {
  gpio_init(pin);
  gpio_set_dir(pin, GPIO_OUT);
}

struct wm_port wm_port_init(void) {
  struct wm_port port = {1000000, false, false};
  uint uart_irq = UART0_IRQ + uart_get_index(uart_default);
  start_output(WM_MARKER_PIN);
  start_output(WM_LOAD_PIN);
  uart_init(uart_default, WM_BAUD_RATE);
  gpio_set_function(PICO_DEFAULT_UART_TX_PIN, GPIO_FUNC_UART);
  gpio_set_function(PICO_DEFAULT_UART_RX_PIN, GPIO_FUNC_UART);
  gpio_pull_up(PICO_DEFAULT_UART_RX_PIN);
  irq_set_exclusive_handler(uart_irq, receive);
  irq_set_enabled(uart_irq, true);
  uart_set_irq_enables(uart_default, true, false);
  alarm_number = (uint)hardware_alarm_claim_unused(true);
  hardware_alarm_set_callback(alarm_number, on_alarm);
  return port;
}

uint64_t wm_port_ticks(void) { return time_us_64(); }

#if PICO_RP2040 && !defined(WM_SHALLOW_SLEEP)
/* SLEEP stops all clocks but those of the timer, the watchdog that makes its tick, the pins' interrupts and the UARTs.
 * DORMANT would stop the timer too. */
static void wait_for_interrupt(void) {
  clocks_hw->sleep_en0 = CLOCKS_SLEEP_EN0_CLK_SYS_IO_BITS | CLOCKS_SLEEP_EN0_CLK_SYS_PADS_BITS;
  clocks_hw->sleep_en1 = CLOCKS_SLEEP_EN1_CLK_SYS_TIMER_BITS | CLOCKS_SLEEP_EN1_CLK_SYS_WATCHDOG_BITS |
                         CLOCKS_SLEEP_EN1_CLK_SYS_UART0_BITS | CLOCKS_SLEEP_EN1_CLK_PERI_UART0_BITS |
                         CLOCKS_SLEEP_EN1_CLK_SYS_UART1_BITS | CLOCKS_SLEEP_EN1_CLK_PERI_UART1_BITS;
  scb_hw->scr |= M0PLUS_SCR_SLEEPDEEP_BITS;
  __wfi();
  /* The driver's own sleeps must keep its buses' clocks. */
  scb_hw->scr &= ~M0PLUS_SCR_SLEEPDEEP_BITS;
  clocks_hw->sleep_en0 = CLOCKS_SLEEP_EN0_RESET;
  clocks_hw->sleep_en1 = CLOCKS_SLEEP_EN1_RESET;
}
#else
static void wait_for_interrupt(void) { __wfi(); }
#endif

/* A masked interrupt still ends the wait, so none can slip in before it. */
void wm_port_sleep(uint32_t ticks) {
  uint32_t interrupts = save_and_disable_interrupts();
  bool has_passed = hardware_alarm_set_target(alarm_number, make_timeout_time_us(ticks));
  if (!has_passed && wm_queue_is_empty(&received)) wait_for_interrupt();
  restore_interrupts(interrupts);
  hardware_alarm_cancel(alarm_number);
}

void wm_port_marker(bool high) { gpio_put_masked(1u << WM_MARKER_PIN, (uint32_t)high << WM_MARKER_PIN); }

void wm_port_load(bool on) { gpio_put(WM_LOAD_PIN, on); }

void wm_port_send(uint8_t byte) {
  uart_putc_raw(uart_default, (char)byte);
  if (byte == '\n') uart_tx_wait_blocking(uart_default);
}

int wm_port_receive(void) { return wm_queue_take(&received); }

int main(void) {
  wm_benchmark();
  return 0;
}
