/* For ports that receive in an interrupt: keeps the host's bytes until the harness asks for them. */
#ifndef WATTOMATA_QUEUE_H
#define WATTOMATA_QUEUE_H

#include "wattomata_port.h"

#define WM_QUEUE_SIZE 32u

struct wm_queue {
  volatile uint8_t bytes[WM_QUEUE_SIZE];
  volatile uint8_t written;
  volatile uint8_t read;
};

/* A full queue drops the byte. The command's checksum then fails, and the host asks again. */
static inline void wm_queue_put(struct wm_queue *queue, uint8_t byte) {
  uint8_t written = queue->written;
  if ((uint8_t)(written - queue->read) == WM_QUEUE_SIZE) return;
  queue->bytes[written % WM_QUEUE_SIZE] = byte;
  queue->written = (uint8_t)(written + 1);
}

static inline bool wm_queue_is_empty(const struct wm_queue *queue) { return queue->read == queue->written; }

static inline int wm_queue_take(struct wm_queue *queue) {
  uint8_t read = queue->read;
  if (read == queue->written) return WM_NO_BYTE;
  uint8_t byte = queue->bytes[read % WM_QUEUE_SIZE];
  queue->read = (uint8_t)(read + 1);
  return byte;
}

#endif
