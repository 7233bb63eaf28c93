/* Brings a sensor's raw frames, deep or Bayer, to 8 bits of brightness. */
#pragma once

#include "lib/base/image.h"
#include "lib/base/scratch.h"

G_BEGIN_DECLS

typedef enum
{
  FID_SAMPLE_8,
  FID_SAMPLE_16_LE,
  FID_SAMPLE_16_BE,
} FidSampleType;

typedef struct
{
  FidImage layout; /* of the samples' first bytes; the step may be up to 8 */
  FidSampleType type;
  gboolean bayer; /* in any order of the colours */
} FidRawImage;

/* One for each stream. It starts as all zeros. */
typedef struct
{
  guint depth; /* the bits of a sample that are in use */
  FidScratch pixels, rows;
} FidRawConverter;

/* Scales by the power of two that fits the brightest samples into 8 bits, so it
 * does not matter how many bits there are, or at which end of the word. The
 * result lasts until the next call. */
FidImage fid_raw_convert (FidRawConverter *converter, const FidRawImage *raw);

void fid_raw_converter_clear (FidRawConverter *converter);

G_END_DECLS
