/* ATmega328P. It takes Timer1 and USART0. The marker is PB0 (Arduino's pin 8), and the load PB1 (pin 9). */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "wattomata_queue.h"

#ifndef WM_MARKER_PORT
#define WM_MARKER_PORT B
#endif
#ifndef WM_MARKER_BIT
#define WM_MARKER_BIT 0
#endif
#ifndef WM_LOAD_PORT
#define WM_LOAD_PORT B
#endif
#ifndef WM_LOAD_BIT
#define WM_LOAD_BIT 1
#endif

#define JOIN(kind, letter) kind##letter
#define REGISTER(kind, letter) JOIN(kind, letter)

/* Writing to PINx toggles. That takes equally long for both levels, and an interrupt cannot tear it. */
#define DRIVE(letter, bit, high) (REGISTER(PIN, letter) = (uint8_t)((REGISTER(PORT, letter) ^ -(high)) & _BV(bit)))

/* At double speed. A receiver tolerates about 2.5 % of difference. */
#define BAUD_DIVISOR ((F_CPU + 4UL * WM_BAUD_RATE) / (8UL * WM_BAUD_RATE))
#define TRUE_BAUD_RATE (F_CPU / 8 / BAUD_DIVISOR)
#if BAUD_DIVISOR < 1 || BAUD_DIVISOR > 4096 || TRUE_BAUD_RATE * 40 > WM_BAUD_RATE * 41 || \
    TRUE_BAUD_RATE * 40 < WM_BAUD_RATE * 39
#error "This F_CPU cannot make the baud rate. Choose another, such as 38400 at 8 MHz or 9600 at 1 MHz."
#endif

/* A compare match that is nearer might pass before it is set up. */
#define MIN_SLEEP_TICKS 64u
/* A sleep that would end later in a period lasts to the period's end, so that no overflow interrupts a short call. */
#define MAX_WAKE_COUNT 0xc000u

/* Its name on chips with several serial ports. */
#ifndef USART_RX_vect
#define USART_RX_vect USART0_RX_vect
#endif

static volatile uint32_t overflows;
static struct wm_queue received;

ISR(TIMER1_OVF_vect) { overflows = overflows + 1; }

EMPTY_INTERRUPT(TIMER1_COMPA_vect)

ISR(USART_RX_vect) { wm_queue_put(&received, UDR0); }

struct wm_port wm_port_init(void) {
  struct wm_port port = {F_CPU, true, false};
  REGISTER(DDR, WM_MARKER_PORT) |= _BV(WM_MARKER_BIT);
  REGISTER(DDR, WM_LOAD_PORT) |= _BV(WM_LOAD_BIT);
  /* The pull-up keeps an unwired RXD quiet. */
  PORTD |= _BV(PORTD0);
  UCSR0A = _BV(U2X0);
  UBRR0 = BAUD_DIVISOR - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
  TCCR1A = 0;
  TCCR1B = _BV(CS10);
  TIMSK1 = _BV(TOIE1);
  sei();
  return port;
}

uint64_t wm_port_ticks(void) {
  /* A shift of 64 bits would be a slow library call. */
  union {
    struct {
      uint16_t count;
      uint32_t overflows;
      uint16_t unused;
    } parts;
    uint64_t whole;
  } ticks;
  uint8_t status = SREG;
  cli();
  ticks.parts.count = TCNT1;
  ticks.parts.overflows = overflows;
  ticks.parts.unused = 0;
  if ((TIFR1 & _BV(TOV1)) && ticks.parts.count < 0x8000u) ticks.parts.overflows++;
  SREG = status;
  return ticks.whole;
}

/* Idle is the deepest sleep in which Timer1 runs. A long one ends at the next overflow. */
void wm_port_sleep(uint32_t ticks) {
  if (ticks < MIN_SLEEP_TICKS) return;
  cli();
  uint32_t wake_count = TCNT1 + ticks;
  if (wake_count < MAX_WAKE_COUNT) {
    OCR1A = (uint16_t)wake_count;
    TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
  }
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
  sei();
  sleep_cpu();
  sleep_disable();
  TIMSK1 = _BV(TOIE1);
}

void wm_port_marker(bool high) { DRIVE(WM_MARKER_PORT, WM_MARKER_BIT, high); }

void wm_port_load(bool on) { DRIVE(WM_LOAD_PORT, WM_LOAD_BIT, on); }

void wm_port_send(uint8_t byte) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  uint8_t status = SREG;
  cli();
  UDR0 = byte;
  UCSR0A = _BV(U2X0) | _BV(TXC0);
  SREG = status;
  if (byte == '\n') loop_until_bit_is_set(UCSR0A, TXC0);
}

int wm_port_receive(void) { return wm_queue_take(&received); }

int main(void) {
  wm_benchmark();
  return 0;
}
