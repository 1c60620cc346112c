#include "wattomata_link.h"
#include "wattomata_table.h"

#define LOG_VERSION 1
#define OVERHEAD_TRIALS 16
/* While waiting for an interrupt. One that comes just before a sleep, or that wakes nothing, is seen at the next. */
#define WAKE_UPS_PER_SECOND 128u

/* The overhead is measured through the same calls as the plan makes, so they must stay calls. And where the whole
 * program is optimised at once, as a sketch is, the driver's work must stay between them. */
#ifdef __GNUC__
#define NO_INLINE __attribute__((noinline))
#define COMPILER_BARRIER() __asm__ volatile("" ::: "memory")
#else
#define NO_INLINE
#define COMPILER_BARRIER()
#endif

/* The letters of the log's lines. */
enum { BOOT = 'P', IDENTITY = 'I', BATCH_BEGIN = 'B', BATCH_END = 'E' };
enum { DONE = 'S', ALREADY_FIRED = 'A', TIMED_OUT = 'T', SKIPPED = 'X', FAILED = 'F' };
/* How to read the 32 bits of a logged value. */
enum { POSITIVE, NEGATIVE, FLOAT, MISSING };

struct record {
  uint64_t start;
  uint64_t end;
  uint32_t values[WM_LOG_VALUES];
  uint8_t encodings[WM_LOG_VALUES];
  char outcome;
};

static const struct wm_plan *plan;
static struct wm_port port;
/* Fixed point, Q16.16. A division for each dwell would keep a small processor awake for too long. */
static uint32_t ticks_per_us;
static uint32_t overhead;
static bool marker_level;

static struct wm_command command;
static bool input_is_closed;

/* The batch that is running, or 0, and the token of the command that asked for it. */
static uint16_t batch;
static uint16_t token;
/* The next batch to run without a command, or 0. */
static uint16_t next_automatic_batch;

static struct wm_step step;
static struct record current;
/* 0 until the step has had to wait. */
static uint64_t wait_deadline;
/* Whether the plan's code has taken a step that is not yet logged. */
static bool step_is_running;
/* After a time-out the device's state is unknown, so nothing is called until the next reset. */
static bool run_has_failed;

static struct record buffered[WM_LOG_CAPACITY];
static unsigned buffered_count;
static uint32_t lines_sent;

static uint64_t ticks_of(uint32_t microseconds) { return (uint64_t)microseconds * ticks_per_us >> 16; }

static bool command_is_pending(void) {
  if (!wm_read_command(&command)) input_is_closed = true;
  return command.request != WM_NO_REQUEST;
}

/* Sleeps once, for at most `max_ticks`. False, without sleeping, once the deadline has come. */
static bool sleep_until(uint64_t deadline, uint32_t max_ticks) {
  uint64_t now = wm_port_ticks();
  if (now >= deadline) return false;
  wm_port_sleep(deadline - now < max_ticks ? (uint32_t)(deadline - now) : max_ticks);
  return true;
}

static void dwell(uint64_t from, uint32_t microseconds) {
  uint64_t deadline = microseconds > 0 ? from + ticks_of(microseconds) : from;
  while (!command_is_pending() && microseconds > 0 && sleep_until(deadline, port.timer_hz)) continue;
}

static void send_status(char letter) {
  wm_line_open(letter);
  wm_line_field(plan->id);
  wm_line_field(LOG_VERSION);
  wm_line_field(plan->image);
  wm_line_field(batch);
  wm_line_field(token);
  wm_line_field(port.timer_hz);
  wm_line_field(port.counts_cycles);
  wm_line_field(overhead);
  wm_line_close();
}

static void flush_log(void) {
  for (const struct record *record = buffered; record < buffered + buffered_count; record++) {
    wm_line_open(record->outcome);
    wm_line_field(plan->id);
    wm_line_field(batch);
    wm_line_field(lines_sent++);
    wm_line_ticks(record->start);
    wm_line_ticks(record->end - record->start);
    uint8_t count = WM_LOG_VALUES;
    while (count > 0 && record->encodings[count - 1] == MISSING) count--;
    for (uint8_t slot = 0; slot < count; slot++) {
      wm_line_field(record->values[slot]);
      wm_line_field(record->encodings[slot]);
    }
    wm_line_close();
  }
  buffered_count = 0;
}

void wm_begin_unmarked(void) { current.start = wm_port_ticks(); }

void wm_end_unmarked(void) { current.end = wm_port_ticks(); }

NO_INLINE void wm_begin(void) {
  current.start = wm_port_ticks();
  wm_port_marker(marker_level);
  COMPILER_BARRIER();
}

NO_INLINE void wm_end(void) {
  COMPILER_BARRIER();
  wm_port_marker(false);
  current.end = wm_port_ticks();
}

/* A value that the log cannot hold is left out rather than cut short. */
void wm_log_integer(uint8_t slot, int64_t value) {
  uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
  current.values[slot] = (uint32_t)size;
  if (current.values[slot] == size) current.encodings[slot] = value < 0 ? NEGATIVE : POSITIVE;
}

void wm_log_float(uint8_t slot, uint32_t bits) {
  current.values[slot] = bits;
  current.encodings[slot] = FLOAT;
}

void wm_log_negative(long result) { wm_log_integer(0, result); }

void wm_fail(void) {
  current.outcome = FAILED;
  step.dwell_us = 0;
}

bool wm_keep_waiting(void) {
  if (wait_deadline == 0) {
    wm_begin_unmarked();
    wait_deadline = current.start + ticks_of(step.span_us);
    /* That took a while, and a sleep now would miss an interrupt that came meanwhile. */
    return true;
  }
#ifdef WM_SLEEP_WHILE_WAITING
  if (sleep_until(wait_deadline, port.timer_hz / WAKE_UPS_PER_SECOND)) return true;
#else
  if (wm_port_ticks() < wait_deadline) return true;
#endif
  wm_end_unmarked();
  current.outcome = TIMED_OUT;
  run_has_failed = true;
  return false;
}

bool wm_timed_out(void) { return run_has_failed; }

/* The minimum of several trials, since an interrupt may fall into one. The marker stays low meanwhile. */
static void measure_overhead(void) {
  overhead = 0xffffffffu;
  for (uint8_t trial = 0; trial < OVERHEAD_TRIALS; trial++) {
    wm_begin();
    wm_end();
    if (current.end - current.start < overhead) overhead = (uint32_t)(current.end - current.start);
  }
  marker_level = true;
}

static void finish_step(void) {
  bool is_interrupt = step.action > WM_RESET && step.span_us > 0;
  if (is_interrupt && wait_deadline == 0 && current.outcome == DONE) current.outcome = ALREADY_FIRED;
  if (buffered_count < WM_LOG_CAPACITY) buffered[buffered_count++] = current;
  dwell(current.end, step.dwell_us);
}

/* A flush, a pulse, or a call of a failed run. */
static void run_harness_step(void) {
  wm_begin_unmarked();
  if (step.action == WM_FLUSH) {
    flush_log();
  } else if (step.action == WM_PULSE) {
    wm_port_load(true);
    dwell(current.start, step.span_us);
    wm_port_load(false);
  } else {
    while (step.operands-- > 0) wm_choice();
    current.outcome = SKIPPED;
    step.dwell_us = 0;
  }
  wm_end_unmarked();
  finish_step();
}

static void begin_batch(uint16_t number) {
  batch = number;
  buffered_count = 0;
  lines_sent = 0;
  run_has_failed = false;
  wm_open_batch(plan, number);
  send_status(BATCH_BEGIN);
  dwell(wm_port_ticks(), WM_LEAD_IN_US);
}

static void end_batch(void) {
  flush_log();
  send_status(BATCH_END);
  batch = 0;
}

static void handle_command(void) {
  bool can_run = command.request == WM_RUN && command.batch >= plan->first_batch && command.batch <= plan->last_batch;
  command.request = WM_NO_REQUEST;
  token = command.token;
  next_automatic_batch = 0;
  if (can_run) begin_batch(command.batch);
  else send_status(IDENTITY);
}

/* Answers the host and waits for it until a batch has begun. False if none ever will. */
static bool await_batch(void) {
  while (batch == 0) {
    if (command_is_pending()) {
      handle_command();
    } else if (next_automatic_batch != 0) {
      uint16_t number = next_automatic_batch;
      next_automatic_batch = number == plan->last_batch ? 0 : (uint16_t)(number + 1);
      begin_batch(number);
    } else if (input_is_closed || (port.ends_when_done && token == 0)) {
      return false;
    } else {
      wm_port_sleep(port.timer_hz);
    }
  }
  return true;
}

uint16_t wm_next(void) {
  if (step_is_running) finish_step();
  step_is_running = false;
  if (current.outcome == FAILED) {
    current.outcome = DONE;
    next_automatic_batch = 0;
    end_batch();
    return WM_RESET;
  }
  while (await_batch()) {
    if (command.request != WM_NO_REQUEST) {
      /* The batch is abandoned, and the device must not stay in a state that draws much. */
      batch = 0;
      return WM_RESET;
    }
    if (!wm_read_step(plan, &step)) {
      end_batch();
      continue;
    }
    current.outcome = DONE;
    for (uint8_t slot = 0; slot < WM_LOG_VALUES; slot++) current.encodings[slot] = MISSING;
    wait_deadline = 0;
    if (step.action == WM_RESET) run_has_failed = false;
    step_is_running = step.action >= WM_RESET && !run_has_failed;
    if (step_is_running) return step.action;
    run_harness_step();
  }
  return WM_STOP;
}

void wm_init(void) { port = wm_port_init(); }

void wm_start(const struct wm_plan *given) {
  plan = given;
  ticks_per_us = (uint32_t)((((uint64_t)port.timer_hz << 16) + 999999u) / 1000000u);
  measure_overhead();
  send_status(BOOT);
  uint64_t deadline = wm_port_ticks() + ticks_of(WM_BOOT_WINDOW_US);
  while (!command_is_pending() && !input_is_closed && sleep_until(deadline, port.timer_hz)) continue;
  next_automatic_batch = plan->first_batch;
}

uint64_t wm_widen(uint32_t count, uint32_t top) {
  static uint64_t period_start;
  static uint32_t last_count;
  if (count < last_count) period_start += (uint64_t)top + 1;
  last_count = count;
  return period_start + count;
}

bool wm_runs_alone(void) { return batch != 0 && token == 0; }

bool wm_may_stop_listening(void) {
#ifdef WM_WITHOUT_HOST
  return true;
#else
  return batch != 0 && token != 0;
#endif
}
