/*
 * Named regions in an application, for `wattomata profile --log`. C99 or C++. See docs/own-firmware.md.
 *
 *   WATTOMATA_BEGIN1(radio, bytes, length);   names are identifiers, values are 32-bit integers
 *   radio_send(packet, length);
 *   WATTOMATA_END(radio);
 *   WATTOMATA_DRAIN(uart_put);                from one thread, whenever there is time: void uart_put(char)
 *
 * All of it compiles to nothing, and evaluates no value, unless the build has -DWATTOMATA_TRACE=1.
 * One source file defines these before it includes the header:
 *
 *   WATTOMATA_TRACE_IMPLEMENTATION
 *   WATTOMATA_TRACE_NOW()     a counter that wraps at 2^32 and runs in sleep; it is read with interrupts off
 *   WATTOMATA_TRACE_HZ        its ticks a second. Arduino, Zephyr and ESP-IDF need neither of the two
 *   WATTOMATA_TRACE_RECORDS   optional: a power of two. A begin, an end and a value each take one record
 *   WATTOMATA_TRACE_LOCK() and WATTOMATA_TRACE_UNLOCK()   optional: statements that keep other writers out
 */
#ifndef WATTOMATA_TRACE_H
#define WATTOMATA_TRACE_H

#if defined(WATTOMATA_TRACE) && WATTOMATA_TRACE

#include <stdint.h>

#ifdef __AVR__
#include <avr/pgmspace.h>
#define WATTOMATA_TRACE_TEXT(text) PSTR(text)
#define WATTOMATA_TRACE_CHAR(text) ((char)pgm_read_byte(text))
#else
#define WATTOMATA_TRACE_TEXT(text) (text)
#define WATTOMATA_TRACE_CHAR(text) (*(text))
#endif

#ifdef __cplusplus
extern "C" {
#endif
/* `text` is the line to print, in which a value will follow each "=". */
void wattomata_trace_mark(const char *text);
void wattomata_trace_mark_values(const char *text, uint8_t count, int32_t first, int32_t second);
void wattomata_trace_drain(void (*put)(char));
#ifdef __cplusplus
}
#endif

#define WATTOMATA_BEGIN(name) wattomata_trace_mark(WATTOMATA_TRACE_TEXT("B " #name))
#define WATTOMATA_BEGIN1(name, key, value) \
  wattomata_trace_mark_values(WATTOMATA_TRACE_TEXT("B " #name " " #key "="), 1, (int32_t)(value), 0)
#define WATTOMATA_BEGIN2(name, key1, value1, key2, value2)                                                \
  wattomata_trace_mark_values(WATTOMATA_TRACE_TEXT("B " #name " " #key1 "= " #key2 "="), 2, (int32_t)(value1), \
                              (int32_t)(value2))
#define WATTOMATA_END(name) wattomata_trace_mark(WATTOMATA_TRACE_TEXT("E " #name))
#define WATTOMATA_DRAIN(put) wattomata_trace_drain(put)

#else

#define WATTOMATA_BEGIN(name) ((void)0)
#define WATTOMATA_BEGIN1(name, key, value) ((void)sizeof((value) + 0))
#define WATTOMATA_BEGIN2(name, key1, value1, key2, value2) ((void)sizeof((value1) + (value2)))
#define WATTOMATA_END(name) ((void)0)
#define WATTOMATA_DRAIN(put) ((void)(put))

#endif
#endif

/* Outside the include guard, since another header may have included this one already. */
#if defined(WATTOMATA_TRACE) && WATTOMATA_TRACE && defined(WATTOMATA_TRACE_IMPLEMENTATION) && \
    !defined(WATTOMATA_TRACE_IMPLEMENTED)
#define WATTOMATA_TRACE_IMPLEMENTED

#ifndef WATTOMATA_TRACE_RECORDS
#define WATTOMATA_TRACE_RECORDS 32
#endif
#if WATTOMATA_TRACE_RECORDS < 4 || WATTOMATA_TRACE_RECORDS > 32768 || \
    (WATTOMATA_TRACE_RECORDS & (WATTOMATA_TRACE_RECORDS - 1)) != 0
#error "WATTOMATA_TRACE_RECORDS must be a power of two from 4 to 32768"
#endif

#if defined(WATTOMATA_TRACE_NOW) != defined(WATTOMATA_TRACE_HZ)
#error "Define both WATTOMATA_TRACE_NOW() and WATTOMATA_TRACE_HZ"
#elif defined(WATTOMATA_TRACE_NOW)
#elif defined(__ZEPHYR__)
#include <zephyr/kernel.h>
#define WATTOMATA_TRACE_NOW() k_cycle_get_32()
#define WATTOMATA_TRACE_HZ sys_clock_hw_cycles_per_sec()
#elif defined(ESP_PLATFORM)
#include <esp_timer.h>
#define WATTOMATA_TRACE_NOW() esp_timer_get_time()
#define WATTOMATA_TRACE_HZ 1000000
#elif defined(ARDUINO)
#include <Arduino.h>
#define WATTOMATA_TRACE_NOW() micros()
#define WATTOMATA_TRACE_HZ 1000000
#else
#error "Define WATTOMATA_TRACE_NOW() as a 32-bit counter, and WATTOMATA_TRACE_HZ as its ticks a second"
#endif

/* In functions of their own, so that no local name hides one of the application's. */
static inline uint32_t wattomata_trace_now(void) { return (uint32_t)(WATTOMATA_TRACE_NOW()); }
static inline uint32_t wattomata_trace_hz(void) { return (uint32_t)(WATTOMATA_TRACE_HZ); }

/* Each lock restores the state that it found, so it works in interrupts too. Only the first two hold across cores. */
#if defined(WATTOMATA_TRACE_LOCK)
#elif defined(__ZEPHYR__)
#include <zephyr/kernel.h>
static struct k_spinlock wattomata_trace_lock;
#define WATTOMATA_TRACE_LOCK() k_spinlock_key_t saved = k_spin_lock(&wattomata_trace_lock)
#define WATTOMATA_TRACE_UNLOCK() k_spin_unlock(&wattomata_trace_lock, saved)
#elif defined(ESP_PLATFORM)
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>
static portMUX_TYPE wattomata_trace_lock = portMUX_INITIALIZER_UNLOCKED;
#define WATTOMATA_TRACE_LOCK() portENTER_CRITICAL_SAFE(&wattomata_trace_lock)
#define WATTOMATA_TRACE_UNLOCK() portEXIT_CRITICAL_SAFE(&wattomata_trace_lock)
#elif defined(__AVR__)
#define WATTOMATA_TRACE_LOCK() \
  uint8_t saved;               \
  __asm__ volatile("in %0, __SREG__\n\tcli" : "=r"(saved) : : "memory")
#define WATTOMATA_TRACE_UNLOCK() __asm__ volatile("out __SREG__, %0" : : "r"(saved) : "memory")
#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define WATTOMATA_TRACE_LOCK() \
  uint32_t saved;              \
  __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(saved) : : "memory")
#define WATTOMATA_TRACE_UNLOCK() __asm__ volatile("msr primask, %0" : : "r"(saved) : "memory")
#elif defined(__MSP430__)
#define WATTOMATA_TRACE_LOCK() \
  uint16_t saved;              \
  __asm__ volatile("mov r2, %0\n\tdint\n\tnop" : "=r"(saved) : : "memory")
#define WATTOMATA_TRACE_UNLOCK() __asm__ volatile("nop\n\tbis %0, r2\n\tnop" : : "r"(saved & 8u) : "memory")
#elif defined(__riscv) && !defined(__linux__)
#define WATTOMATA_TRACE_LOCK() \
  unsigned long saved;         \
  __asm__ volatile("csrrci %0, mstatus, 8" : "=r"(saved) : : "memory")
#define WATTOMATA_TRACE_UNLOCK() __asm__ volatile("csrs mstatus, %0" : : "r"(saved & 8u) : "memory")
#else
#error "Define WATTOMATA_TRACE_LOCK() and WATTOMATA_TRACE_UNLOCK() for this processor"
#endif

#if WATTOMATA_TRACE_RECORDS <= 128
typedef uint8_t wattomata_trace_index;
#else
typedef uint16_t wattomata_trace_index;
#endif

/* The indices run freely, and their difference is the number of records. All fields are used under the lock. */
static struct {
  wattomata_trace_index head, tail;
  uint8_t has_drained;
  /* After a loss nothing is kept until the buffer is empty, so that the loss has one place in the log. */
  uint32_t lost;
  const char *texts[WATTOMATA_TRACE_RECORDS];
  uint32_t words[WATTOMATA_TRACE_RECORDS];
} wattomata_trace;

#define WATTOMATA_TRACE_SLOT(index) ((index) & (WATTOMATA_TRACE_RECORDS - 1))
#define WATTOMATA_TRACE_HAS_ROOM(records) \
  (!wattomata_trace.lost &&               \
   (wattomata_trace_index)(wattomata_trace.head - wattomata_trace.tail) <= WATTOMATA_TRACE_RECORDS - (records))

static void wattomata_trace_count_loss(void) {
  if (wattomata_trace.lost < 0xffffffffu) wattomata_trace.lost++;
}

void wattomata_trace_mark(const char *text) {
  WATTOMATA_TRACE_LOCK();
  if (WATTOMATA_TRACE_HAS_ROOM(1)) {
    wattomata_trace_index slot = WATTOMATA_TRACE_SLOT(wattomata_trace.head++);
    wattomata_trace.texts[slot] = text;
    wattomata_trace.words[slot] = wattomata_trace_now();
  } else {
    wattomata_trace_count_loss();
  }
  WATTOMATA_TRACE_UNLOCK();
}

void wattomata_trace_mark_values(const char *text, uint8_t count, int32_t first, int32_t second) {
  WATTOMATA_TRACE_LOCK();
  if (WATTOMATA_TRACE_HAS_ROOM(1 + count)) {
    wattomata_trace_index slot = WATTOMATA_TRACE_SLOT(wattomata_trace.head++);
    wattomata_trace.texts[slot] = text;
    wattomata_trace.words[WATTOMATA_TRACE_SLOT(wattomata_trace.head++)] = (uint32_t)first;
    if (count > 1) wattomata_trace.words[WATTOMATA_TRACE_SLOT(wattomata_trace.head++)] = (uint32_t)second;
    wattomata_trace.words[slot] = wattomata_trace_now();
  } else {
    wattomata_trace_count_loss();
  }
  WATTOMATA_TRACE_UNLOCK();
}

typedef struct {
  void (*put)(char);
  uint8_t checksum;
} wattomata_trace_line;

static void wattomata_trace_put(wattomata_trace_line *line, char letter) {
  line->checksum = (uint8_t)(3 * line->checksum + (uint8_t)letter);
  line->put(letter);
}

static void wattomata_trace_put_hex(wattomata_trace_line *line, uint32_t value, uint8_t digits) {
  while (digits--) {
    uint8_t digit = (uint8_t)((value >> (4 * digits)) & 15);
    wattomata_trace_put(line, (char)(digit < 10 ? '0' + digit : 'a' + digit - 10));
  }
}

static void wattomata_trace_put_decimal(wattomata_trace_line *line, uint32_t value) {
  char digits[10];
  uint8_t count = 0;
  do digits[count++] = (char)('0' + value % 10);
  while (value /= 10);
  while (count) wattomata_trace_put(line, digits[--count]);
}

static void wattomata_trace_open_line(wattomata_trace_line *line, uint32_t ticks) {
  line->put('@');
  line->put('w');
  line->put('t');
  line->put(' ');
  line->checksum = 0;
  wattomata_trace_put_hex(line, ticks, 8);
  wattomata_trace_put(line, ' ');
}

static void wattomata_trace_close_line(wattomata_trace_line *line) {
  line->put('*');
  wattomata_trace_put_hex(line, line->checksum, 2);
  line->put('\n');
}

/* R: the board has started. C: the clock's rate. L: so many marks were lost. */
static void wattomata_trace_put_status(wattomata_trace_line *line, uint32_t ticks, char kind, uint32_t value) {
  wattomata_trace_open_line(line, ticks);
  wattomata_trace_put(line, kind);
  wattomata_trace_put(line, ' ');
  wattomata_trace_put_decimal(line, value);
  wattomata_trace_close_line(line);
}

/* Takes the oldest record. Its text means nothing if it holds a value. */
static uint32_t wattomata_trace_take(const char **text) {
  uint32_t word;
  WATTOMATA_TRACE_LOCK();
  *text = wattomata_trace.texts[WATTOMATA_TRACE_SLOT(wattomata_trace.tail)];
  word = wattomata_trace.words[WATTOMATA_TRACE_SLOT(wattomata_trace.tail++)];
  WATTOMATA_TRACE_UNLOCK();
  return word;
}

/* Prints the oldest mark, and gives the number of records that it had. */
static uint8_t wattomata_trace_put_mark(wattomata_trace_line *line) {
  const char *text, *unused;
  uint8_t records = 1;
  char letter;
  wattomata_trace_open_line(line, wattomata_trace_take(&text));
  for (; (letter = WATTOMATA_TRACE_CHAR(text)) != 0; text++) {
    wattomata_trace_put(line, letter);
    if (letter == '=') {
      uint32_t value = wattomata_trace_take(&unused);
      if (value >> 31) wattomata_trace_put(line, '-');
      wattomata_trace_put_decimal(line, value >> 31 ? 0 - value : value);
      records++;
    }
  }
  wattomata_trace_close_line(line);
  return records;
}

/* Prints what the buffer holds now. What is marked meanwhile waits for the next time, so a drain always ends. */
void wattomata_trace_drain(void (*put)(char)) {
  wattomata_trace_line line;
  wattomata_trace_index left;
  uint32_t lost, now, oldest;
  line.put = put;
  {
    WATTOMATA_TRACE_LOCK();
    left = (wattomata_trace_index)(wattomata_trace.head - wattomata_trace.tail);
    lost = wattomata_trace.lost;
    oldest = wattomata_trace.words[WATTOMATA_TRACE_SLOT(wattomata_trace.tail)];
    now = wattomata_trace_now();
    WATTOMATA_TRACE_UNLOCK();
  }
  if (!left && !lost) return;
  if (!wattomata_trace.has_drained) wattomata_trace_put_status(&line, oldest, 'R', wattomata_trace_hz());
  wattomata_trace.has_drained = 1;
  while (left) left = (wattomata_trace_index)(left - wattomata_trace_put_mark(&line));
  if (lost) {
    WATTOMATA_TRACE_LOCK();
    lost = wattomata_trace.lost;
    wattomata_trace.lost = 0;
    WATTOMATA_TRACE_UNLOCK();
  }
  if (lost) wattomata_trace_put_status(&line, now, 'L', lost);
  wattomata_trace_put_status(&line, now, 'C', wattomata_trace_hz());
}

#endif
