/* Two mistakes in an automaton get past a compiler with only a warning, and the driver would then be measured with
 * other values than the model names. This follows the driver's headers, so that it holds for the plan's calls alone. */
#ifdef __GNUC__
/* A value does not fit the type that the function takes. Where that is meant, write a cast. */
#pragma GCC diagnostic error "-Woverflow"
#ifndef __cplusplus
/* No header in codegen.includes declares the function. */
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#endif
#endif
