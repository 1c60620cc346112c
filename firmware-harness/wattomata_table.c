#include "wattomata_table.h"

#define KIND_BYTES 11u
#define LENGTH_BYTES 4u

static const uint8_t *cursor;
static const uint8_t *batch_end;

static uint32_t read_number(const uint8_t *address, uint8_t bytes) {
  uint32_t value = 0;
  while (bytes-- > 0) value = value << 8 | WM_FLASH_BYTE(address + bytes);
  return value;
}

/* Seven bits a byte, the lowest first. The top bit says that more follow. */
uint32_t wm_choice(void) {
  uint32_t value = 0;
  for (uint8_t shift = 0;; shift = (uint8_t)(shift + 7)) {
    uint8_t byte = WM_FLASH_BYTE(cursor);
    cursor++;
    value |= (uint32_t)(byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
}

/* The sign is in the lowest bit. */
int32_t wm_integer(void) {
  uint32_t coded = wm_choice();
  int32_t size = (int32_t)(coded >> 1);
  return (coded & 1) ? -size : size;
}

void wm_open_batch(const struct wm_plan *plan, uint16_t batch) {
  batch_end = plan->batches;
  for (uint32_t number = plan->first_batch; number <= batch; number++) {
    cursor = batch_end + LENGTH_BYTES;
    batch_end = cursor + read_number(batch_end, LENGTH_BYTES);
  }
}

bool wm_read_step(const struct wm_plan *plan, struct wm_step *step) {
  if (cursor == batch_end) return false;
  const uint8_t *kind = plan->kinds + (unsigned)wm_choice() * KIND_BYTES;
  step->action = (uint16_t)read_number(kind, 2);
  step->operands = WM_FLASH_BYTE(kind + 2);
  step->dwell_us = read_number(kind + 3, 4);
  step->span_us = read_number(kind + 7, 4);
  return true;
}
