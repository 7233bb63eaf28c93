#include "lib/model/record.h"

#include <math.h>

guint64
fid_record_real_capture_time (const FidRecord *record)
{
  guint64 taken = fid_record_capture_time (record);
  gdouble scale;

  if (!record->has_real_time || record->time == 0 ||
      record->time == FID_RECORD_NONE)
    return taken;
  scale = (gdouble) record->real_time / (gdouble) record->time;
  return (guint64) fmin (round (scale * (gdouble) taken), 0x1p63);
}

void
fid_record_clear (FidRecord *record)
{
  g_clear_pointer (&record->markers, g_array_unref);
  g_clear_pointer (&record->chessboard_corners, g_array_unref);
  g_clear_pointer (&record->poses, g_array_unref);
  g_clear_pointer (&record->motions, g_array_unref);
  g_clear_pointer (&record->truth, g_array_unref);
}
