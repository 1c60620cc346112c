/* MSP430FR5994 and FR5969 LaunchPads, at 8 MHz. It takes Timer_A0, the 32768 Hz crystal, and eUSCI_A0 on P2.0 and P2.1.
 * The marker is P1.2, and the load P1.3. Reference: MSP430FR58xx, FR59xx and FR6xx Family User's Guide (SLAU367).
 * The timer counts the crystal, which runs on in LPM3. With WM_SHALLOW_SLEEP it counts cycles, and the sleep is LPM0. */
#include <msp430.h>

#include "wattomata_queue.h"

#ifdef WM_SLEEP_WHILE_WAITING
#error "A driver's interrupt does not end this port's sleep, so it would be seen far too late."
#endif

#ifndef WM_MARKER_PORT
#define WM_MARKER_PORT 1
#endif
#ifndef WM_MARKER_BIT
#define WM_MARKER_BIT 2
#endif
#ifndef WM_LOAD_PORT
#define WM_LOAD_PORT 1
#endif
#ifndef WM_LOAD_BIT
#define WM_LOAD_BIT 3
#endif

#define JOIN_OUT(number) P##number##OUT
#define JOIN_DIR(number) P##number##DIR
#define PORT_OUT(number) JOIN_OUT(number)
#define PORT_DIR(number) JOIN_DIR(number)
/* It takes equally long for both levels, and its one write leaves the other pins alone. */
#define DRIVE(number, bit, high) (PORT_OUT(number) ^= (uint8_t)((PORT_OUT(number) ^ -(high)) & 1 << (bit)))

#define CPU_HZ 8000000UL
#define BAUD_DIVISOR ((CPU_HZ + WM_BAUD_RATE / 2) / WM_BAUD_RATE)
#if BAUD_DIVISOR < 32
#error "This port makes at most 250000 baud."
#endif

/* A compare match that is nearer than MIN_SLEEP_TICKS might pass before it is set up. */
#ifdef WM_SHALLOW_SLEEP
#define TIMER_HZ CPU_HZ
#define TIMER_SOURCE TASSEL__SMCLK
#define DEEPEST_SLEEP LPM0_bits
#define MIN_SLEEP_TICKS 128u
#else
#define TIMER_HZ 32768UL
#define TIMER_SOURCE TASSEL__ACLK
#define DEEPEST_SLEEP LPM3_bits
#define MIN_SLEEP_TICKS 2u
#endif

static volatile uint32_t overflows;
static struct wm_queue received;

__attribute__((interrupt(TIMER0_A0_VECTOR))) void wm_on_compare(void) { __bic_SR_register_on_exit(LPM3_bits); }

__attribute__((interrupt(TIMER0_A1_VECTOR))) void wm_on_overflow(void) {
  if (TA0IV) overflows = overflows + 1;
  __bic_SR_register_on_exit(LPM3_bits);
}

__attribute__((interrupt(USCI_A0_VECTOR))) void wm_on_byte(void) {
  wm_queue_put(&received, (uint8_t)UCA0RXBUF);
  __bic_SR_register_on_exit(LPM3_bits);
}

static void start_clocks(void) {
  CSCTL0_H = CSKEY >> 8;
  CSCTL1 = DCOFSEL_6;
  CSCTL2 = SELA__LFXTCLK | SELS__DCOCLK | SELM__DCOCLK;
  CSCTL3 = DIVA__1 | DIVS__1 | DIVM__1;
#ifndef WM_SHALLOW_SLEEP
  PJSEL0 |= BIT4 | BIT5;
  CSCTL4 &= ~LFXTOFF;
  do {
    CSCTL5 &= ~LFXTOFFG;
    SFRIFG1 &= ~OFIFG;
  } while (SFRIFG1 & OFIFG);
#endif
  CSCTL0_H = 0;
}

struct wm_port wm_port_init(void) {
  struct wm_port port = {TIMER_HZ, TIMER_HZ == CPU_HZ, false};
  wm_port_marker(false);
  wm_port_load(false);
  PORT_DIR(WM_MARKER_PORT) |= 1 << WM_MARKER_BIT;
  PORT_DIR(WM_LOAD_PORT) |= 1 << WM_LOAD_BIT;
  P2SEL1 |= BIT0 | BIT1;
  PM5CTL0 &= ~LOCKLPM5;
  start_clocks();
  UCA0CTLW0 = UCSWRST | UCSSEL__SMCLK;
  UCA0BRW = BAUD_DIVISOR / 16;
  UCA0MCTLW = BAUD_DIVISOR % 16 * UCBRF_1 | UCOS16;
  UCA0CTLW0 = UCSSEL__SMCLK;
  UCA0IE = UCRXIE;
  TA0CTL = TIMER_SOURCE | MC__CONTINUOUS | TACLR | TAIE;
  __enable_interrupt();
  return port;
}

/* The crystal is not in step with the processor, so a read may fall on an edge. Two equal reads are right. */
static uint16_t timer_count(void) {
  uint16_t count = TA0R;
#ifndef WM_SHALLOW_SLEEP
  for (uint16_t again; (again = TA0R) != count;) count = again;
#endif
  return count;
}

uint64_t wm_port_ticks(void) {
  uint32_t periods;
  uint16_t count;
  bool is_pending;
  do {
    periods = overflows;
    count = timer_count();
    is_pending = (TA0CTL & TAIFG) && count < 0x8000u;
  } while (periods != overflows);
  return (uint64_t)(periods + is_pending) << 16 | count;
}

/* The UART's clock needs too long to start from LPM3 to catch a command's first byte. */
void wm_port_sleep(uint32_t ticks) {
  if (ticks < MIN_SLEEP_TICKS) return;
  __disable_interrupt();
  __no_operation();
  if (ticks <= 0xffffu) {
    TA0CCR0 = (uint16_t)(timer_count() + ticks);
    TA0CCTL0 = CCIE;
  }
  if (!wm_queue_is_empty(&received)) __enable_interrupt();
  else if (wm_may_stop_listening()) __bis_SR_register(DEEPEST_SLEEP | GIE);
  else __bis_SR_register(LPM0_bits | GIE);
  __no_operation();
  TA0CCTL0 = 0;
}

void wm_port_marker(bool high) { DRIVE(WM_MARKER_PORT, WM_MARKER_BIT, high); }

void wm_port_load(bool on) { DRIVE(WM_LOAD_PORT, WM_LOAD_BIT, on); }

void wm_port_send(uint8_t byte) {
  while (!(UCA0IFG & UCTXIFG)) continue;
  UCA0TXBUF = byte;
  while (byte == '\n' && (UCA0STATW & UCBUSY)) continue;
}

int wm_port_receive(void) { return wm_queue_take(&received); }

int main(void) {
  WDTCTL = WDTPW | WDTHOLD;
  wm_benchmark();
  return 0;
}
