/* The benchmark loop, as the generated plan uses it. */
#ifndef WATTOMATA_H
#define WATTOMATA_H

#include <stdbool.h>
#include <stdint.h>

#include "wattomata_config.h"

/* Where flash is not in the address space, the build or a port defines these two. */
#if !defined(WM_FLASH) && defined(__AVR__)
#include <avr/pgmspace.h>
#define WM_FLASH PROGMEM
#define WM_FLASH_BYTE(address) pgm_read_byte(address)
#elif !defined(WM_FLASH)
#define WM_FLASH
#define WM_FLASH_BYTE(address) (*(address))
#endif

/* Declares a variable of its value's type, so that choosing an argument is not timed with the call. */
#if defined(__cplusplus)
#define WM_LET(name, ...) auto name = (__VA_ARGS__)
#else
#define WM_LET(name, ...) __typeof__(__VA_ARGS__) name = (__VA_ARGS__)
#endif

/* Reading the clock takes longer than most conditions, and would make the harness see an interrupt later. */
#ifdef WM_SLEEP_WHILE_WAITING
#define WM_POLLS_PER_CLOCK_READ 1
#else
#define WM_POLLS_PER_CLOCK_READ 64
#endif

/* Waits until a condition holds, or until wm_timed_out. */
#define WM_AWAIT(...)                         \
  for (uint8_t wm_polls = 0; !(__VA_ARGS__);) \
    if (wm_polls++ % WM_POLLS_PER_CLOCK_READ == 0 && !wm_keep_waiting()) break

#ifdef __cplusplus
extern "C" {
#endif

/* The actions of steps. Those above WM_RESET are the plan's calls. */
enum { WM_STOP, WM_FLUSH, WM_PULSE, WM_RESET };

struct wm_plan {
  uint32_t id;
  uint16_t image;
  uint16_t first_batch;
  uint16_t last_batch;
  /* In flash. Each is an action (2 bytes), its number of operands (1), its dwell time in microseconds (4), and a
   * pulse's length or an interrupt's time limit (4). The lowest byte comes first. */
  const uint8_t *kinds;
  /* In flash. Each is its length in bytes (4) and its steps. A step is a kind's index and the operands, as varints. */
  const uint8_t *batches;
};

/* Generated: sets the driver up and serves the plan. On a board it does not return. */
void wm_benchmark(void);

/* Starts the port. The driver's set-up comes after this, and wm_start after that. */
void wm_init(void);
void wm_start(const struct wm_plan *plan);

/* Does all that lies between two calls: dwell, pulses, log and commands. It gives WM_RESET, a call, or WM_STOP. */
uint16_t wm_next(void);

/* The step's next operand: the index of an argument's value, or the value itself. */
uint32_t wm_choice(void);
int32_t wm_integer(void);

/* False once the interrupt's time is up. */
bool wm_keep_waiting(void);
bool wm_timed_out(void);

/* Around a call: they stamp the time and drive the marker. */
void wm_begin(void);
void wm_end(void);

/* After a call: these log its result, in slot 0, and its out-parameters. */
void wm_log_integer(uint8_t slot, int64_t value);
void wm_log_float(uint8_t slot, uint32_t bits);
void wm_log_negative(long result);

/* The call did not return what is expected, which ends the batch. */
void wm_fail(void);

/* Around the reset code: they only stamp the time. */
void wm_begin_unmarked(void);
void wm_end_unmarked(void);

#ifdef __cplusplus
}
#endif

#endif
