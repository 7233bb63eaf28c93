/* Vectors of LANES floats, for kernel.c, which defines LANES. */
#pragma once

#include <stdint.h>

#ifdef __x86_64__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

typedef float Floats __attribute__ ((vector_size (4 * LANES), may_alias));
typedef int32_t Ints __attribute__ ((vector_size (4 * LANES)));

static inline Floats
load (const float *values)
{
  return *(const Floats *) values;
}

static inline void
store (float *values, Floats a)
{
  *(Floats *) values = a;
}

static inline Floats
splat (float value)
{
  return value - (Floats){ 0 };
}

static inline float
total (Floats a)
{

#if LANES == 16
  return _mm512_reduce_add_ps (a);
#else
#if LANES == 8
  a += _mm256_permute2f128_ps (a, a, 1);
#endif
  return (a[0] + a[2]) + (a[1] + a[3]);
#endif
}

static inline Ints
look_up (const int32_t *table, Ints at)
{
#if LANES == 16
  return (Ints) _mm512_i32gather_epi32 ((__m512i) at, table, 4);
#else
  Ints found;

  for (int i = 0; i < LANES; i++)
    found[i] = table[at[i]];
  return found;
#endif
}

/* Gives each lane the sum of its run of four. */
static inline Floats
sum_runs (Floats a)
{
#if LANES == 16
  a += _mm512_permute_ps (a, _MM_PERM_CDAB);
  return a + _mm512_permute_ps (a, _MM_PERM_BADC);
#elif LANES == 8
  a = _mm256_hadd_ps (a, a);
  return _mm256_hadd_ps (a, a);
#else
  return splat (total (a));
#endif
}

/* Both give @b for a NaN in @a. */
#if LANES == 16
#define least _mm512_min_ps
#define most _mm512_max_ps
#elif LANES == 8
#define least _mm256_min_ps
#define most _mm256_max_ps
#elif defined(__x86_64__)
#define least _mm_min_ps
#define most _mm_max_ps
#elif defined(__aarch64__)
#define least vminnmq_f32
#define most vmaxnmq_f32
#else
static inline Floats
choose (Ints mask, Floats a, Floats b)
{
  return (Floats) (((Ints) a & mask) | ((Ints) b & ~mask));
}
#define least(a, b) choose ((a) < (b), a, b)
#define most(a, b) choose ((a) > (b), a, b)
#endif

static inline Floats
clamp (Floats a, float low, float high)
{
  a = most (a, splat (low));
  return least (a, splat (high));
}

static inline Floats
square_root (Floats a)
{
#if LANES == 16
  return _mm512_sqrt_ps (a);
#elif LANES == 8
  return _mm256_sqrt_ps (a);
#else
  for (int i = 0; i < LANES; i++)
    a[i] = __builtin_sqrtf (a[i]);
  return a;
#endif
}

static inline Floats
magnitude (Floats a)
{
  return (Floats) ((Ints) a & INT32_MAX);
}
