/* Four floats in one vector, which every processor that we run on has. */
#pragma once

#include <stdint.h>
#include <string.h>

#define FID_LANES 4

typedef float FidFloats __attribute__ ((vector_size (4 * FID_LANES)));
typedef int32_t FidMask __attribute__ ((vector_size (4 * FID_LANES)));

#define FID_LANE_INDICES ((FidFloats){ 0, 1, 2, 3 })

static inline FidFloats
fid_floats_load (const float *from)
{
  FidFloats values;

  memcpy (&values, from, sizeof (values));
  return values;
}

static inline void
fid_floats_store (float *to, FidFloats values)
{
  memcpy (to, &values, sizeof (values));
}

static inline FidFloats
fid_floats_choose (FidMask mask, FidFloats yes, FidFloats no)
{
  return (FidFloats) (((FidMask) yes & mask) | ((FidMask) no & ~mask));
}

static inline float
fid_floats_sum (FidFloats values)
{
  return (values[0] + values[2]) + (values[1] + values[3]);
}
