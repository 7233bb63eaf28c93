#include "lib/camera/orientation.h"

#define T FID_ORIENTATION_TRANSPOSE
#define X FID_ORIENTATION_FLIP_X
#define Y FID_ORIENTATION_FLIP_Y

static const struct
{
  const gchar *name;
  guint exif;
} orientations[FID_N_ORIENTATIONS] = {
  [FID_ORIENTATION_STORED] = { "rotate-0", 1 },
  [X] = { "flip-rotate-0", 2 },
  [X | Y] = { "rotate-180", 3 },
  [Y] = { "flip-rotate-180", 4 },
  [T] = { "flip-rotate-90", 5 },
  [T | X] = { "rotate-90", 6 },
  [T | X | Y] = { "flip-rotate-270", 7 },
  [T | Y] = { "rotate-270", 8 },
};

const gchar *
fid_orientation_name (FidOrientation orientation)
{
  return orientations[orientation].name;
}

gboolean
fid_orientation_parse (const gchar *name, FidOrientation *orientation)
{
  for (guint i = 0; name && i < FID_N_ORIENTATIONS; i++) {
    if (g_ascii_strcasecmp (name, orientations[i].name) == 0) {
      *orientation = i;
      return TRUE;
    }
  }
  return FALSE;
}

FidOrientation
fid_orientation_from_exif (guint value)
{
  for (guint i = 0; i < FID_N_ORIENTATIONS; i++)
    if (orientations[i].exif == value)
      return i;
  return FID_ORIENTATION_STORED;
}

FidVec2
fid_orientation_apply (FidOrientation turn, FidVec2 vector)
{
  if (turn & T)
    vector = fid_vec2 (vector.y, vector.x);
  return fid_vec2 (turn & X ? -vector.x : vector.x,
      turn & Y ? -vector.y : vector.y);
}

FidOrientation
fid_orientation_between (FidOrientation from, FidOrientation to)
{
  guint transpose = (from ^ to) & T;
  FidVec2 start = fid_orientation_apply (transpose,
      fid_orientation_apply (from, fid_vec2 (1, 1)));
  FidVec2 end = fid_orientation_apply (to, fid_vec2 (1, 1));

  return transpose | (start.x != end.x ? X : 0) | (start.y != end.y ? Y : 0);
}

FidShutter
fid_orientation_turn_shutter (FidOrientation turn, FidShutter shutter)
{
  if (turn & T)
    shutter.sideways = !shutter.sideways;
  if (turn & (shutter.sideways ? X : Y))
    shutter.readout = 0 - shutter.readout;
  return shutter;
}
