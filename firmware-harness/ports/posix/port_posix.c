/* A process: the log goes to standard output, and commands come from standard input.
 * WM_MARKER_FILE and WM_LOAD_FILE may name files that take "1" and "0", such as those of GPIO lines. */
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

#include "wattomata_port.h"

#define NANOSECONDS 1000000000u

static uint64_t origin;
static bool input_has_ended;
static int marker_file = -1;
static int load_file = -1;

static void fail(const char *what) {
  perror(what);
  exit(EXIT_FAILURE);
}

static int open_pin(const char *variable) {
  const char *path = getenv(variable);
  int file = path ? open(path, O_WRONLY) : -1;
  if (path && file < 0) fail(path);
  return file;
}

static void write_pin(int file, bool high) {
  if (file >= 0 && write(file, high ? "1" : "0", 1) != 1) fail("pin");
}

static bool input_comes_within(uint32_t nanoseconds) {
  struct timespec limit = {(time_t)(nanoseconds / NANOSECONDS), (long)(nanoseconds % NANOSECONDS)};
  fd_set readable;
  FD_ZERO(&readable);
  if (!input_has_ended) FD_SET(STDIN_FILENO, &readable);
  int ready = pselect(STDIN_FILENO + 1, &readable, NULL, NULL, &limit, NULL);
  if (ready < 0 && errno == EBADF) input_has_ended = true;
  return ready > 0;
}

struct wm_port wm_port_init(void) {
  struct wm_port port = {NANOSECONDS, false, true};
  input_comes_within(0);
  marker_file = open_pin("WM_MARKER_FILE");
  load_file = open_pin("WM_LOAD_FILE");
  wm_port_marker(false);
  wm_port_load(false);
  origin = wm_port_ticks();
  return port;
}

uint64_t wm_port_ticks(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * NANOSECONDS + (uint64_t)now.tv_nsec - origin;
}

void wm_port_sleep(uint32_t ticks) {
  /* A stub driver has nothing to settle, so without a host the clock jumps instead. */
  if (WM_STUB_DRIVER && wm_runs_alone()) origin -= ticks;
  else input_comes_within(ticks);
}

void wm_port_marker(bool high) { write_pin(marker_file, high); }

void wm_port_load(bool on) { write_pin(load_file, on); }

void wm_port_send(uint8_t byte) {
  if (putchar(byte) == EOF || (byte == '\n' && fflush(stdout) == EOF)) fail("log");
}

int wm_port_receive(void) {
  uint8_t byte;
  if (input_has_ended) return WM_HOST_GONE;
  if (!input_comes_within(0)) return WM_NO_BYTE;
  ssize_t count = read(STDIN_FILENO, &byte, 1);
  if (count == 1) return byte;
  input_has_ended = count == 0 || (errno != EINTR && errno != EAGAIN);
  return input_has_ended ? WM_HOST_GONE : WM_NO_BYTE;
}

int main(void) {
  wm_benchmark();
  return EXIT_SUCCESS;
}
