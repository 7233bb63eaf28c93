#include "gst/elements/ekfangvel/warnings.h"

#include "lib/motion/timing/clock-recovery.h"

GST_DEBUG_CATEGORY_EXTERN (gst_ekfangvel_debug);
#define GST_CAT_DEFAULT gst_ekfangvel_debug

static const gchar *const texts[GST_EKFANGVEL_N_WARNINGS] = {
  [GST_EKFANGVEL_WARNING_NO_TIMESTAMPS] =
      "Buffers have no timestamps, so time is counted by the frame rate",
  [GST_EKFANGVEL_WARNING_NO_REFERENCE] =
      "reference-timestamps is set, but buffers have "
      "none; their own timestamps serve until they do",
  [GST_EKFANGVEL_WARNING_NO_CORNERS] =
      "This filter measures corners, but a pose came without its markers or "
      "its camera, or is relative to another target, so the pose is measured "
      "instead. Put planarpose right before this element, without relative-to",
  [GST_EKFANGVEL_WARNING_BUNCHES] = FID_BUNCHES_WARNING,
  [GST_EKFANGVEL_WARNING_SPARSE] =
      "A target is never seen in two frames in a row, so it may make whole "
      "turns between its poses, and its rate is not known. Shorten the "
      "exposure or raise the frame rate",
  [GST_EKFANGVEL_WARNING_VIBRATION] =
      "A target vibrates with fewer than four frames a cycle. Omega leaves "
      "the vibration out, and its sigma is widened. Raise the frame rate",
  [GST_EKFANGVEL_WARNING_NOISE] =
      "The poses are much farther from this filter's predictions than its "
      "noise settings allow, so its rates lag or scatter. Raise process-noise "
      "or measurement-noise, or use filter=auto",
};

void
gst_ekfangvel_warn (GstEkfAngVelWarnings *warnings, gpointer element,
    GstEkfAngVelWarning warning)
{
  if (!warnings->given[warning])
    GST_ELEMENT_WARNING (element, STREAM, FORMAT, ("%s", texts[warning]),
        (NULL));
  warnings->given[warning] = TRUE;
}

void
gst_ekfangvel_warn_of_motion (GstEkfAngVelWarnings *warnings, gpointer element,
    FidMotionWarnings found)
{
  if (found & FID_MOTION_WARNING_BUNCHES)
    gst_ekfangvel_warn (warnings, element, GST_EKFANGVEL_WARNING_BUNCHES);
  if (found & FID_MOTION_WARNING_SPARSE)
    gst_ekfangvel_warn (warnings, element, GST_EKFANGVEL_WARNING_SPARSE);
  if (found & FID_MOTION_WARNING_VIBRATION)
    gst_ekfangvel_warn (warnings, element, GST_EKFANGVEL_WARNING_VIBRATION);
  if (found & FID_MOTION_WARNING_NOISE)
    gst_ekfangvel_warn (warnings, element, GST_EKFANGVEL_WARNING_NOISE);
}
