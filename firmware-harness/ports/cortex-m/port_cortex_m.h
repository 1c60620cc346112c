/* What board.c gives the Cortex-M port, besides wm_port_marker, wm_port_load, wm_port_send and wm_port_receive. */
#ifndef PORT_CORTEX_M_H
#define PORT_CORTEX_M_H

#include "wattomata_port.h"

#define WM_REGISTER(address) (*(volatile uint32_t *)(address))

#ifdef __cplusplus
extern "C" {
#endif

typedef void (*wm_handler)(void);

/* Starts the clocks, the serial port and both pins, and gives the core's clock rate in Hz. */
uint32_t wm_board_init(void);

/* Stops the processor, which the host's watchdog notices. For interrupts that nothing handles. */
void wm_halt(void);

void wm_reset_handler(void);

#ifdef __cplusplus
}
#endif

#endif
