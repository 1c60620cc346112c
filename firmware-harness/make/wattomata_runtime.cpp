// What classes with virtual methods need where no C++ library is linked. A driver's own definitions replace these.
#include <stdlib.h>

#define WEAK __attribute__((weak))

WEAK void *operator new(size_t size) { return malloc(size); }
WEAK void *operator new[](size_t size) { return operator new(size); }
WEAK void operator delete(void *block) noexcept { free(block); }
WEAK void operator delete[](void *block) noexcept { operator delete(block); }
WEAK void operator delete(void *block, size_t) noexcept { operator delete(block); }
WEAK void operator delete[](void *block, size_t) noexcept { operator delete[](block); }

// The host's watchdog notices the silence.
extern "C" WEAK void __cxa_pure_virtual() {
  for (;;) __asm__ volatile("");
}
