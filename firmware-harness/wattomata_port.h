/* What a port gives the harness, and what the harness offers a port. */
#ifndef WATTOMATA_PORT_H
#define WATTOMATA_PORT_H

#include "wattomata.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { WM_NO_BYTE = -1, WM_HOST_GONE = -2 };

struct wm_port {
  uint32_t timer_hz;
  /* Whether a tick is a cycle of the processor. */
  bool counts_cycles;
  /* Whether wm_benchmark returns after running all batches by itself. A board waits for the host instead. */
  bool ends_when_done;
};

/* Starts the timer and the serial port, and drives both pins low. */
struct wm_port wm_port_init(void);

/* The time since the boot. It should take equally long each time. wm_widen makes this of a counter that wraps. */
uint64_t wm_port_ticks(void);

/* Sleeps for about `ticks`, which is at most a second. It may return early, and should if a byte arrives.
 * It may also sleep on until the timer's next interrupt. */
void wm_port_sleep(uint32_t ticks);

/* The pin that is high during calls. Both levels should take equally long. */
void wm_port_marker(bool high);

/* The pin that switches the load for pulses. */
void wm_port_load(bool on);

/* Sends a byte. For '\n' it returns only once all has been sent, so that no sending falls into a dwell. */
void wm_port_send(uint8_t byte);

/* The next byte from the host, WM_NO_BYTE, or WM_HOST_GONE if none can come any more. It does not wait. */
int wm_port_receive(void);

/* Counts on across the overflows of a counter that runs up to `top` and wraps. It must see each period. */
uint64_t wm_widen(uint32_t count, uint32_t top);

/* True during a batch that no host has asked for. */
bool wm_runs_alone(void);

/* True while no command is due, so that a sleep may switch the serial port's receiver off: during a batch that the
 * host has asked for, and always if WM_WITHOUT_HOST is defined. */
bool wm_may_stop_listening(void);

#ifdef __cplusplus
}
#endif

#endif
