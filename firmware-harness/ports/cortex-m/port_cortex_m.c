/* What all Cortex-M cores share: start-up, SysTick as a cycle counter, and sleep. The chip's part is in board.c. */
#include "port_cortex_m.h"

#define SYST_CSR WM_REGISTER(0xe000e010)
#define SYST_RVR WM_REGISTER(0xe000e014)
#define SYST_CVR WM_REGISTER(0xe000e018)
#define ICSR WM_REGISTER(0xe000ed04)
#define CPACR WM_REGISTER(0xe000ed88)
#define SYST_CSR_RUN_ON_CORE_CLOCK_WITH_INTERRUPT 7u
#define ICSR_PENDSTSET (1u << 26)
#define CPACR_FPU_ACCESS (0xfu << 20)

#define SYSTICK_HZ 500u

/* From the linker script. */
extern uint32_t wm_stack_top[], wm_data_image[], wm_data_start[], wm_data_end[], wm_bss_start[], wm_bss_end[];
extern wm_handler wm_constructors_start[], wm_constructors_end[];

static uint32_t period_ticks;
static volatile uint64_t period_start;

static void count_period(void) { period_start = period_start + period_ticks; }

void wm_halt(void) {
  for (;;) continue;
}

void wm_reset_handler(void) {
#ifdef __ARM_FP
  CPACR = CPACR | CPACR_FPU_ACCESS;
  __asm__ volatile("dsb\n\tisb" ::: "memory");
#endif
  const uint32_t *source = wm_data_image;
  for (uint32_t *word = wm_data_start; word < wm_data_end; word++) *word = *source++;
  for (uint32_t *word = wm_bss_start; word < wm_bss_end; word++) *word = 0;
  for (wm_handler *construct = wm_constructors_start; construct < wm_constructors_end; construct++) (*construct)();
  wm_benchmark();
  wm_halt();
}

__attribute__((section(".vectors.core"), used)) static const struct {
  uint32_t *stack;
  wm_handler reset;
  wm_handler faults_and_services[13];
  wm_handler systick;
} vectors = {
    wm_stack_top,
    wm_reset_handler,
    {wm_halt, wm_halt, wm_halt, wm_halt, wm_halt, wm_halt, 0, 0, 0, wm_halt, wm_halt, 0, wm_halt},
    count_period,
};

struct wm_port wm_port_init(void) {
  struct wm_port port = {wm_board_init(), true, false};
  period_ticks = port.timer_hz / SYSTICK_HZ;
  SYST_RVR = period_ticks - 1;
  SYST_CVR = 0;
  SYST_CSR = SYST_CSR_RUN_ON_CORE_CLOCK_WITH_INTERRUPT;
  return port;
}

/* At 0 it is open whether the period has been counted, and 0 lasts for one cycle. */
static uint32_t ticks_into_period(void) {
  uint32_t left;
  do left = SYST_CVR;
  while (left == 0);
  return period_ticks - left;
}

uint64_t wm_port_ticks(void) {
  uint32_t mask;
  __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(mask)::"memory");
  uint32_t ticks = ticks_into_period();
  if (ICSR & ICSR_PENDSTSET) ticks = period_ticks + ticks_into_period();
  uint64_t now = period_start + ticks;
  __asm__ volatile("msr primask, %0" ::"r"(mask) : "memory");
  return now;
}

/* Until the period's end, so a dwell may be up to 2 ms longer than planned. The log has its true length. */
void wm_port_sleep(uint32_t ticks) {
  (void)ticks;
  __asm__ volatile("wfi" ::: "memory");
}
