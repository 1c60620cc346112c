/* Looks at what a call returns, though the automaton does not say its type.
 *   WM_RESULT(name, call)  makes the call and declares `name`, also if the call returns nothing
 *   WM_IS_INTEGER(name)    whether it is an integer, an enum or a bool; likewise WM_IS_FLOAT
 *   WM_INTEGER(name)       its value if so, and else 0; likewise WM_FLOAT
 * WM_KNOWS_TYPES is 0 for a C compiler without GCC's built-in functions. All results then count as integers. */
#ifndef WATTOMATA_RESULT_H
#define WATTOMATA_RESULT_H

#include <stddef.h>

#include "wattomata.h"

/* A plan may leave out the calls that use one of the automaton's declarations. */
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"
#endif

#if defined(__cplusplus)
#define WM_KNOWS_TYPES 1

template <bool> struct wm_only_if {};
template <> struct wm_only_if<true> {
  typedef int type;
};

/* The built-in comma gives wm_nothing after a call that returns void or an object, and this one gives the number. */
struct wm_nothing {};
template <class T, typename wm_only_if<!__is_class(T) && !__is_union(T)>::type = 0> T operator,(T value, wm_nothing) {
  return value;
}

template <class T, class = decltype(static_cast<int64_t>(*(T *)0))> constexpr bool wm_is_number(T *) { return true; }
constexpr bool wm_is_number(...) { return false; }
constexpr bool wm_is_float(float *) { return true; }
constexpr bool wm_is_float(double *) { return true; }
constexpr bool wm_is_float(...) { return false; }
template <class To, class T> auto wm_convert(T *value) -> decltype(static_cast<To>(*value)) {
  return static_cast<To>(*value);
}
template <class To> To wm_convert(...) { return 0; }

#define WM_RESULT(name, ...) auto name = ((__VA_ARGS__), wm_nothing())
#define WM_IS_FLOAT(name) wm_is_float(&name)
#define WM_IS_INTEGER(name) (wm_is_number(&name) && !WM_IS_FLOAT(name))
#define WM_INTEGER(name) (WM_IS_INTEGER(name) ? wm_convert<int64_t>(&name) : 0)
#define WM_FLOAT(name) wm_convert<float>(&name)
#define WM_IS_NEGATIVE(name) (wm_is_negative(&name) && WM_IS_INTEGER(name))

/* Written so that it is false for an unsigned type without a warning. */
template <class T, class = decltype(static_cast<int64_t>(*(T *)0)), typename wm_only_if<!__is_class(T)>::type = 0>
bool wm_is_negative(T *value) {
  return *value < T(1) && *value != T(0);
}
inline bool wm_is_negative(...) { return false; }

#elif (defined(__GNUC__) || defined(__clang__)) && !defined(__TI_COMPILER_VERSION__) && !defined(__CC_ARM)
#define WM_KNOWS_TYPES 1

#define WM_IS_VOID(...) __builtin_types_compatible_p(__typeof__(__VA_ARGS__), void)
#define WM_RESULT(name, ...) \
  WM_LET(name, __builtin_choose_expr(WM_IS_VOID(__VA_ARGS__), ((__VA_ARGS__), (void *)0), (__VA_ARGS__)))
/* GCC's classes 1 to 4 are integer, char, enum and bool, and 8 is real. */
#define WM_IS_INTEGER(name) (__builtin_classify_type(name) >= 1 && __builtin_classify_type(name) <= 4)
#define WM_IS_FLOAT(name) (__builtin_classify_type(name) == 8)
#define WM_AS_IS(name) __builtin_choose_expr(WM_IS_INTEGER(name), name, 0)
#define WM_INTEGER(name) ((int64_t)WM_AS_IS(name))
#define WM_FLOAT(name) ((float)__builtin_choose_expr(WM_IS_FLOAT(name), name, 0))
#define WM_IS_NEGATIVE(name) (WM_AS_IS(name) < 1 && WM_AS_IS(name) != 0)

#else
#define WM_KNOWS_TYPES 0

#define WM_RESULT WM_LET
#define WM_IS_INTEGER(name) 1
#define WM_IS_FLOAT(name) 0
#define WM_INTEGER(name) ((int64_t)(name))
#define WM_FLOAT(name) 0
#endif

static inline uint32_t wm_bits_of(float value) {
  union {
    float value;
    uint32_t bits;
  } both;
  both.value = value;
  return both.bits;
}

#define WM_LOG(slot, name)                                               \
  if (WM_IS_FLOAT(name)) wm_log_float(slot, wm_bits_of(WM_FLOAT(name))); \
  else if (WM_IS_INTEGER(name)) wm_log_integer(slot, WM_INTEGER(name))

#define WM_LOG_IF_NEGATIVE(name) \
  if (WM_IS_NEGATIVE(name)) wm_log_negative((long)WM_INTEGER(name))

#endif
