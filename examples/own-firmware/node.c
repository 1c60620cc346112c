/* An imaginary sensor node for an ATmega328P at 16 MHz. PB0 powers its sensor, and PB1 its radio. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <util/delay_basic.h>

/* Readings a packet. */
#ifndef SEND_EVERY
#define SEND_EVERY 4
#endif

#define TICKS_A_MS 250UL
#define READING_EVERY_MS 100

static volatile uint16_t overflows;

ISR(TIMER1_OVF_vect) { overflows++; }
EMPTY_INTERRUPT(TIMER1_COMPA_vect)

/* Call it with interrupts off. */
static uint32_t ticks(void) {
  uint16_t high = overflows, low = TCNT1;
  if ((TIFR1 & _BV(TOV1)) && low < 0x8000u) high++;
  return (uint32_t)high << 16 | low;
}

#define WATTOMATA_TRACE_IMPLEMENTATION
#define WATTOMATA_TRACE_NOW() ticks()
#define WATTOMATA_TRACE_HZ (1000 * TICKS_A_MS)
#include "wattomata_trace.h"

static void uart_put(char letter) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = (uint8_t)letter;
}

static uint32_t now(void) {
  cli();
  uint32_t value = ticks();
  sei();
  return value;
}

static void sleep_until(uint32_t end) {
  OCR1A = (uint16_t)end;
  cli();
  while ((int32_t)(end - ticks()) > 0) {
    sei();
    sleep_cpu();
    cli();
  }
  sei();
}

static void filter(void) {
  WATTOMATA_BEGIN(filter);
  _delay_loop_2(12000); /* 3 ms of arithmetic */
  WATTOMATA_END(filter);
}

static void sense(void) {
  WATTOMATA_BEGIN(sense);
  PORTB |= _BV(PORTB0);
  sleep_until(now() + 8 * TICKS_A_MS);
  filter();
  sleep_until(now() + 4 * TICKS_A_MS);
  PORTB &= (uint8_t)~_BV(PORTB0);
  WATTOMATA_END(sense);
}

static void send(uint8_t length) {
  WATTOMATA_BEGIN1(radio, bytes, length);
  PORTB |= _BV(PORTB1);
  sleep_until(now() + 4 * TICKS_A_MS + 25UL * length);
  PORTB &= (uint8_t)~_BV(PORTB1);
  WATTOMATA_END(radio);
}

int main(void) {
  DDRB = _BV(DDB0) | _BV(DDB1);
  UCSR0B = _BV(TXEN0); /* 1 Mbaud */
  TCCR1B = _BV(CS11) | _BV(CS10);
  TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
  sleep_enable();
  for (uint32_t reading = 1;; reading++) {
    sleep_until(reading * READING_EVERY_MS * TICKS_A_MS);
    sense();
    if (reading % SEND_EVERY != 0) continue;
    sleep_until(now() + 20 * TICKS_A_MS);
    send((uint8_t)(16 + 16 * (reading / SEND_EVERY % 3)));
    sleep_until(now() + 20 * TICKS_A_MS);
    WATTOMATA_DRAIN(uart_put);
  }
}
