/* ST's HAL, in a project from STM32CubeMX. There, label two outputs WM_MARKER and WM_LOAD, and enable USART2 without its
 * interrupt. Leave TIM2 off: this file takes it, and both interrupts. Call wm_benchmark() after the MX_..._Init calls. */
#include "main.h"
#include "wattomata_queue.h"

#if !defined(WM_MARKER_Pin) || !defined(WM_LOAD_Pin)
#error "In STM32CubeMX, give two output pins the labels WM_MARKER and WM_LOAD."
#endif

/* For another UART, define all three. */
#ifndef WM_UART
#define WM_UART huart2
#define WM_UART_IRQ USART2_IRQn
#define WM_UART_HANDLER USART2_IRQHandler
#endif

#ifdef USART_RDR_RDR
#define RECEIVED_BYTE (WM_UART.Instance->RDR)
#else
#define RECEIVED_BYTE (WM_UART.Instance->DR)
#endif

/* A compare match that is nearer might pass before it is set up. */
#define MIN_SLEEP_TICKS 200u

extern UART_HandleTypeDef WM_UART;
extern volatile uint32_t uwTick;

static struct wm_queue received;
static uint32_t top, ticks_per_ms;
static volatile uint64_t period_start;

void WM_UART_HANDLER(void) {
  if (__HAL_UART_GET_FLAG(&WM_UART, UART_FLAG_RXNE)) wm_queue_put(&received, (uint8_t)RECEIVED_BYTE);
  if (__HAL_UART_GET_FLAG(&WM_UART, UART_FLAG_ORE)) __HAL_UART_CLEAR_OREFLAG(&WM_UART);
}

/* Writing 0 clears a flag, and writing 1 leaves it. */
void TIM2_IRQHandler(void) {
  uint32_t flags = TIM2->SR;
  TIM2->SR = ~flags;
  if (flags & TIM_SR_UIF) period_start = period_start + top + 1;
}

/* A timer runs at 1, 2 or 4 times its bus's clock. The bus's divider decides, and in some families the bit TIMPRE, so
 * the factor is measured against the HAL's tick. */
static uint32_t measure_timer_clock(void) {
  uint32_t bus_hz = HAL_RCC_GetPCLK1Freq();
  TIM2->PSC = bus_hz / 16000u - 1;
  HAL_Delay(1);
  uint32_t start_ms = HAL_GetTick();
  TIM2->EGR = TIM_EGR_UG;
  HAL_Delay(8);
  uint32_t counts_per_ms = TIM2->CNT / (HAL_GetTick() - start_ms);
  return bus_hz * (counts_per_ms < 24 ? 1 : counts_per_ms < 48 ? 2 : 4);
}

/* A timer of 16 bits is slowed to about 1 MHz, so that its overflows seldom wake the processor. */
static uint32_t start_timer(void) {
  __HAL_RCC_TIM2_CLK_ENABLE();
  TIM2->ARR = 0xffffffffu;
  top = TIM2->ARR;
  TIM2->CR1 = TIM_CR1_CEN;
  uint32_t clock_hz = measure_timer_clock();
  uint32_t divisor = top > 0xffffu || clock_hz < 1000000u ? 1 : clock_hz / 1000000u;
  TIM2->PSC = divisor - 1;
  TIM2->EGR = TIM_EGR_UG;
  TIM2->SR = 0;
  TIM2->DIER = TIM_DIER_UIE;
  HAL_NVIC_EnableIRQ(TIM2_IRQn);
  return clock_hz / divisor;
}

struct wm_port wm_port_init(void) {
  uint32_t timer_hz = start_timer();
  ticks_per_ms = timer_hz / 1000;
  struct wm_port port = {timer_hz, timer_hz == SystemCoreClock, false};
  wm_port_marker(false);
  wm_port_load(false);
  WM_UART.Init.BaudRate = WM_BAUD_RATE;
  if (HAL_UART_Init(&WM_UART) != HAL_OK) Error_Handler();
  __HAL_UART_ENABLE_IT(&WM_UART, UART_IT_RXNE);
  HAL_NVIC_EnableIRQ(WM_UART_IRQ);
  return port;
}

uint64_t wm_port_ticks(void) {
  uint32_t mask = __get_PRIMASK();
  __disable_irq();
  uint32_t count = TIM2->CNT;
  uint64_t now = period_start + count;
  if ((TIM2->SR & TIM_SR_UIF) && count <= top / 2) now += (uint64_t)top + 1;
  __set_PRIMASK(mask);
  return now;
}

/* Sleep is the deepest mode in which TIM2 runs. The HAL's tick would end it every millisecond, so that pauses.
 * It then catches up: else a driver that counts time since its last call would wait again within the next one. */
void wm_port_sleep(uint32_t ticks) {
  static uint32_t slept;
  if (ticks < MIN_SLEEP_TICKS) return;
  __disable_irq();
  uint64_t start = wm_port_ticks();
  if (ticks <= top) {
    TIM2->CCR1 = (TIM2->CNT + ticks) & top;
    TIM2->SR = ~(uint32_t)TIM_SR_CC1IF;
    TIM2->DIER = TIM_DIER_UIE | TIM_DIER_CC1IE;
  }
  HAL_SuspendTick();
  if (wm_queue_is_empty(&received)) HAL_PWR_EnterSLEEPMode(PWR_MAINREGULATOR_ON, PWR_SLEEPENTRY_WFI);
  slept += (uint32_t)(wm_port_ticks() - start);
  uwTick += slept / ticks_per_ms;
  slept %= ticks_per_ms;
  HAL_ResumeTick();
  TIM2->DIER = TIM_DIER_UIE;
  __enable_irq();
}

void wm_port_marker(bool high) { HAL_GPIO_WritePin(WM_MARKER_GPIO_Port, WM_MARKER_Pin, (GPIO_PinState)high); }

void wm_port_load(bool on) { HAL_GPIO_WritePin(WM_LOAD_GPIO_Port, WM_LOAD_Pin, (GPIO_PinState)on); }

/* It returns once the byte has left. */
void wm_port_send(uint8_t byte) { HAL_UART_Transmit(&WM_UART, &byte, 1, HAL_MAX_DELAY); }

int wm_port_receive(void) { return wm_queue_take(&received); }
