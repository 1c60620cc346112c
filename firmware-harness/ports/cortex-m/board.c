/* Arm's MPS2 with AN385, which QEMU emulates as mps2-an385. Edit this file and board.ld for your chip:
 * `wattomata generate` never overwrites them. The marker is pin 0 of GPIO0, and the load pin 1. */
#include "port_cortex_m.h"
#include "wattomata_queue.h"

#define CORE_HZ 25000000u

#define UART_DATA WM_REGISTER(0x40004000)
#define UART_STATE WM_REGISTER(0x40004004)
#define UART_CTRL WM_REGISTER(0x40004008)
#define UART_INTCLEAR WM_REGISTER(0x4000400c)
#define UART_BAUDDIV WM_REGISTER(0x40004010)
#define UART_TX (1u << 0)
#define UART_RX (1u << 1)
#define UART_CTRL_RX_INTERRUPT (1u << 3)
#define UART_RX_IRQ 0

#define GPIO_OUTENSET WM_REGISTER(0x40010010)
/* A write here changes only the pins of `mask`. */
#define GPIO_MASKED(mask) WM_REGISTER(0x40010400 + 4 * (mask))
#define MARKER_PIN 0
#define LOAD_PIN 1

#define NVIC_ISER WM_REGISTER(0xe000e100)

static struct wm_queue received;

static void receive(void) {
  UART_INTCLEAR = UART_RX;
  while (UART_STATE & UART_RX) wm_queue_put(&received, (uint8_t)UART_DATA);
}

/* The chip's interrupts from number 0. Add your driver's. */
__attribute__((section(".vectors.chip"), used)) static const wm_handler interrupts[] = {receive};

uint32_t wm_board_init(void) {
  wm_port_marker(false);
  wm_port_load(false);
  GPIO_OUTENSET = 1u << MARKER_PIN | 1u << LOAD_PIN;
  UART_BAUDDIV = CORE_HZ / WM_BAUD_RATE;
  UART_CTRL = UART_TX | UART_RX | UART_CTRL_RX_INTERRUPT;
  NVIC_ISER = 1u << UART_RX_IRQ;
  return CORE_HZ;
}

void wm_port_marker(bool high) { GPIO_MASKED(1u << MARKER_PIN) = (uint32_t)high << MARKER_PIN; }

void wm_port_load(bool on) { GPIO_MASKED(1u << LOAD_PIN) = (uint32_t)on << LOAD_PIN; }

void wm_port_send(uint8_t byte) {
  UART_DATA = byte;
  while (UART_STATE & UART_TX) continue;
  if (byte != '\n') return;
  /* This UART does not say when its last ten bits have left. */
  uint64_t sent = wm_port_ticks() + 10 * (CORE_HZ / WM_BAUD_RATE);
  while (wm_port_ticks() < sent) continue;
}

int wm_port_receive(void) { return wm_queue_take(&received); }
