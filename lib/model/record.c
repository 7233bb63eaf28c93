#include "lib/model/record.h"

void
fid_record_clear (FidRecord *record)
{
  g_clear_pointer (&record->markers, g_array_unref);
  g_clear_pointer (&record->chessboard_corners, g_array_unref);
  g_clear_pointer (&record->poses, g_array_unref);
  g_clear_pointer (&record->motions, g_array_unref);
  g_clear_pointer (&record->truth, g_array_unref);
}
