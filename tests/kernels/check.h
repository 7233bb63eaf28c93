/* What the kernels' tests use in place of GLib. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define check(condition, ...) \
  do { \
    if (!(condition)) { \
      fprintf (stderr, "%s:%d: ", __FILE__, __LINE__); \
      fprintf (stderr, __VA_ARGS__); \
      fputc ('\n', stderr); \
      exit (EXIT_FAILURE); \
    } \
  } while (0)

/* The same sequence on every run and every machine. */
static inline uint32_t
random_bits (void)
{
  static uint64_t state = 1;

  state = state * 6364136223846793005u + 1442695040888963407u;
  return state >> 32;
}

/* From @low to @high, both included. */
static inline int
random_int (int low, int high)
{
  return low + (int) (random_bits () % (uint32_t) (high - low + 1));
}

static inline double
random_real (double low, double high)
{
  return low + (high - low) * random_bits () / UINT32_MAX;
}
