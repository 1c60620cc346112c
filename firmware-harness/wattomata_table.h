/* Reads the plan's tables from flash. */
#ifndef WATTOMATA_TABLE_H
#define WATTOMATA_TABLE_H

#include "wattomata.h"

#ifdef __cplusplus
extern "C" {
#endif

struct wm_step {
  uint16_t action;
  uint8_t operands;
  uint32_t dwell_us;
  /* A pulse's length, or an interrupt's time limit. */
  uint32_t span_us;
};

void wm_open_batch(const struct wm_plan *plan, uint16_t batch);

/* False at the batch's end. The step's operands must be read before the next step. */
bool wm_read_step(const struct wm_plan *plan, struct wm_step *step);

#ifdef __cplusplus
}
#endif

#endif
