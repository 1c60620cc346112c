// Any Arduino core. It takes Serial and micros(). The marker is pin 8, and the load pin 9.
#include <Arduino.h>
#ifdef __AVR__
#include <avr/sleep.h>
#endif

#include "wattomata_port.h"

#ifndef WM_MARKER_PIN
#define WM_MARKER_PIN 8
#endif
#ifndef WM_LOAD_PIN
#define WM_LOAD_PIN 9
#endif
#ifndef WM_SERIAL
#define WM_SERIAL Serial
#endif

struct wm_port wm_port_init(void) {
  pinMode(WM_MARKER_PIN, OUTPUT);
  pinMode(WM_LOAD_PIN, OUTPUT);
  wm_port_marker(false);
  wm_port_load(false);
  WM_SERIAL.begin(WM_BAUD_RATE);
  return {1000000UL, false, false};
}

uint64_t wm_port_ticks(void) { return wm_widen(micros(), 0xffffffffUL); }

// For up to a millisecond, whatever is asked. To spend a dwell's last part awake would add to the energies.
void wm_port_sleep(uint32_t) {
#ifdef __AVR__
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_mode();
#else
  delay(1);
#endif
}

void wm_port_marker(bool high) { digitalWrite(WM_MARKER_PIN, high ? HIGH : LOW); }

void wm_port_load(bool on) { digitalWrite(WM_LOAD_PIN, on ? HIGH : LOW); }

void wm_port_send(uint8_t byte) {
  WM_SERIAL.write(byte);
  if (byte == '\n') WM_SERIAL.flush();
}

int wm_port_receive(void) { return WM_SERIAL.available() > 0 ? WM_SERIAL.read() : WM_NO_BYTE; }
