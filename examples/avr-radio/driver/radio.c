#include "radio.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/delay.h>

enum { RESET = 1, START, SLEEP, SET_LEVEL, SEND, READ_STATUS };

#define START_UP_US 1500

static volatile bool has_sent;

ISR(INT0_vect) { has_sent = true; }

static uint8_t transfer(uint8_t byte) {
  SPDR = byte;
  loop_until_bit_is_set(SPSR, SPIF);
  return SPDR;
}

static void select_radio(void) { PORTB &= (uint8_t)~_BV(PORTB2); }

static void release_radio(void) { PORTB |= _BV(PORTB2); }

static uint8_t command(uint8_t opcode, uint8_t value) {
  select_radio();
  transfer(opcode);
  uint8_t answer = transfer(value);
  release_radio();
  return answer;
}

void radio_attach(void) {
  release_radio();
  DDRB |= _BV(DDB2) | _BV(DDB3) | _BV(DDB5);
  SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR1) | _BV(SPR0);
  EICRA = _BV(ISC01) | _BV(ISC00);
  EIMSK = _BV(INT0);
}

void radio_reset(void) {
  command(RESET, 0);
  has_sent = false;
}

void radio_wake(void) {
  command(START, 0);
  _delay_us(START_UP_US);
}

void radio_init(void) {
  radio_wake();
  radio_set_level(0);
}

void radio_sleep(void) { command(SLEEP, 0); }

void radio_set_level(uint8_t level) { command(SET_LEVEL, level); }

void radio_send(const uint8_t *data, uint8_t length) {
  select_radio();
  transfer(SEND);
  while (length-- > 0) transfer(*data++);
  release_radio();
}

bool radio_has_sent(void) { return has_sent; }

uint8_t radio_retries(void) {
  has_sent = false;
  return command(READ_STATUS, 0);
}
