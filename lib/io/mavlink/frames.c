#include "lib/io/mavlink/frames.h"

#include "lib/base/error.h"

#define MAX_OFFSET 5.0 /* metres; more was meant in another unit */

const GEnumValue fid_up_values[] = {
  { FID_UP_AUTO, "The one nearest to the vehicle's top at first", "auto" },
  { FID_UP_X, "The x axis", "x" },
  { FID_UP_Y, "The y axis, as on a wall", "y" },
  { FID_UP_Z, "The z axis, as on a floor", "z" },
  { FID_UP_MINUS_X, "The negative x axis", "-x" },
  { FID_UP_MINUS_Y, "The negative y axis", "-y" },
  { FID_UP_MINUS_Z, "The negative z axis, as on a ceiling", "-z" },
  { 0 },
};

static gboolean
parse_numbers (gchar **words, FidVec3 *numbers)
{
  for (gint i = 0; i < 3; i++) {
    gchar *end;

    if (!words[i])
      return FALSE;
    numbers->v[i] = g_ascii_strtod (g_strstrip (words[i]), &end);
    if (end == words[i] || *end || !isfinite (numbers->v[i]))
      return FALSE;
  }
  return TRUE;
}

/* Gives the number of words that it took, or 0. */
static gint
parse_angles (gchar **words, FidVec3 *degrees)
{
  *degrees = fid_vec3 (0, 0, 0);
  if (!words[0])
    return 0;
  if (g_str_equal (g_strstrip (words[0]), "forward"))
    return 1;
  if (g_str_equal (words[0], "down")) {
    degrees->y = -90;
    return 1;
  }
  return parse_numbers (words, degrees) ? 3 : 0;
}

/* The angles turn an upright camera that looks forward, as an aircraft's do. */
static FidQuat
turn_camera (FidVec3 angles)
{
  FidQuat turn = fid_quat_exp (fid_vec3 (0, 0, angles.z));

  turn = fid_quat_turn (turn, fid_vec3 (0, angles.y, 0));
  turn = fid_quat_turn (turn, fid_vec3 (angles.x, 0, 0));
  return fid_quat_multiply (turn, fid_quat (0.5, 0.5, 0.5, 0.5));
}

gboolean
fid_mount_parse (const gchar *text, FidRigid *mount, GError **error)
{
  g_auto (GStrv) words = g_strsplit (text ? text : "down", ",", -1);
  FidVec3 degrees, offset = fid_vec3 (0, 0, 0);
  gint used = parse_angles (words, &degrees);

  if (used == 0 ||
      (words[used] &&
          (!parse_numbers (words + used, &offset) || words[used + 3])))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%.60s\" is not down, forward or ROLL,PITCH,YAW in degrees, with an "
        "optional ,X,Y,Z in metres",
        text);
  if (fid_vec3_length (offset) > MAX_OFFSET)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%.60s\" puts the camera over %.0f m from the vehicle's centre; the "
        "offset is in metres",
        text, MAX_OFFSET);

  mount->rotation = turn_camera (fid_vec3_scale (degrees, FID_DEGREE));
  mount->translation = offset;
  return TRUE;
}

static FidVec3
get_down (FidUp up)
{
  FidVec3 down = fid_vec3 (0, 0, 0);

  down.v[(up - FID_UP_X) % 3] = up < FID_UP_MINUS_X ? -1 : 1;
  return down;
}

FidQuat
fid_up_get_levelling (FidUp up)
{
  FidVec3 down = get_down (up);
  FidVec3 forward = down.z != 0 ? fid_vec3 (0, 1, 0) : fid_vec3 (0, 0, -1);

  return fid_quat_inverse (fid_quat_from_matrix (
      fid_mat3_from_columns (forward, fid_vec3_cross (down, forward), down)));
}

gdouble
fid_up_get_tilt (FidUp up, FidQuat body)
{
  gdouble cosine =
      fid_vec3_dot (get_down (up), fid_quat_rotate (body, fid_vec3 (0, 0, 1)));

  return acos (CLAMP (cosine, -1, 1));
}

FidUp
fid_up_find (FidQuat body)
{
  FidUp best = FID_UP_X;

  for (FidUp up = FID_UP_Y; up <= FID_UP_MINUS_Z; up++)
    if (fid_up_get_tilt (up, body) < fid_up_get_tilt (best, body))
      best = up;
  return best;
}
