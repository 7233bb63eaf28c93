#include "gst/tool/measure/poses.h"

#include "lib/model/pose.h"

#include <string.h>

#define NOTABLE_AMBIGUITY 0.01

static gdouble
get_distance_sigma (const FidPose *pose)
{
  gdouble variance = 0;

  for (gint i = 0; i < 3; i++)
    for (gint j = 0; j < 3; j++)
      variance += pose->direction.v[i] * pose->direction.v[j] *
          pose->covariance[6 * (3 + i) + 3 + j];
  return sqrt (fmax (variance, 0));
}

static void
print_pose (const FidPose *pose, gint name_width, FILE *stream)
{
  FidVec3 t = pose->rigid.translation;
  FidQuat q = pose->rigid.rotation;

  fprintf (stream,
      "%-*s %7.4f +- %6.4f %8.4f %8.4f %8.4f  %7.4f %7.4f %7.4f %7.4f",
      name_width, pose->target, fid_vec3_length (t), get_distance_sigma (pose),
      t.x, t.y, t.z, q.w, q.x, q.y, q.z);
  if (*pose->relative_to)
    fprintf (stream, "  relative to %s", pose->relative_to);
  if (pose->ambiguity >= NOTABLE_AMBIGUITY)
    fprintf (stream, "  (tilted the other way: %.0f%%)", 100 * pose->ambiguity);
  fputc ('\n', stream);
}

void
tool_print_poses (const GArray *poses, FILE *stream)
{
  gint name_width = strlen ("target");

  for (guint i = 0; i < poses->len; i++)
    name_width = MAX (name_width,
        (gint) strlen (g_array_index (poses, FidPose, i).target));

  fprintf (stream, "%-*s %17s %8s %8s %8s  %7s %7s %7s %7s\n", name_width,
      "target", "distance m", "x m", "y m", "z m", "qw", "qx", "qy", "qz");
  for (guint i = 0; i < poses->len; i++)
    print_pose (&g_array_index (poses, FidPose, i), name_width, stream);
}
