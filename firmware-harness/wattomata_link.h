/* CRC-protected lines to and from the host: '@', a letter, hexadecimal fields after blanks, '*', and a CRC. */
#ifndef WATTOMATA_LINK_H
#define WATTOMATA_LINK_H

#include "wattomata_port.h"

#ifdef __cplusplus
extern "C" {
#endif

enum wm_request { WM_NO_REQUEST, WM_IDENTIFY, WM_RUN };

struct wm_command {
  enum wm_request request;
  uint16_t token;
  uint16_t batch;
};

void wm_line_open(char letter);
void wm_line_field(uint32_t value);
void wm_line_ticks(uint64_t ticks);
void wm_line_close(void);

/* Reads what has arrived, up to the end of a command, and fills `command` in. False once the host has gone. */
bool wm_read_command(struct wm_command *command);

#ifdef __cplusplus
}
#endif

#endif
