#include "lib/draw/advice.h"

#include "lib/camera/intrinsics.h"
#include "lib/track/learner.h"

#define USUAL_INTERVAL (1.0 / 30) /* seconds, for frames with no time */

#define LEAST_SIDE 40 /* pixels */
#define LEAST_SHARE 0.1 /* of the picture's shorter side */
#define LEAST_TILT (20 * FID_DEGREE)
#define LEAST_MOVE 0.2 /* sides */
#define CENTRE_SHARE 0.6 /* of the way to the picture's edges */

static const struct
{
  const gchar *text;
  gdouble patience; /* seconds; it keeps the words still enough to be read */
} advices[] = {
  [FID_ADVICE_SHOW] = { "Show a marker", 1 },
  [FID_ADVICE_COME_CLOSER] = { "Bring the marker closer", 1 },
  [FID_ADVICE_TILT] = { "Tilt the marker", 2 },
  [FID_ADVICE_MOVE] = { "Move and turn the marker", 2 },
  [FID_ADVICE_LEAVE_CENTRE] = { "Take the marker to the corners", 5 },
  [FID_ADVICE_GO_ON] = { "Keep waving the marker" },
  [FID_ADVICE_SPEED_UP] = { "Wave the marker faster, for the shutter" },
  [FID_ADVICE_NONE] = { NULL },
};

const gchar *
fid_advice_text (FidAdvice advice)
{
  return advices[advice].text;
}

FidCameraState
fid_camera_state (const FidRecord *record)
{
  if (record->calibrated)
    return FID_CAMERA_KNOWN;
  if (!record->camera.learnt)
    return FID_CAMERA_ASSUMED;
  return fid_intrinsics_sigma (&record->camera, FID_INTRINSIC_FOCAL) <
          FID_LEARNT_FOCAL_SIGMA
      ? FID_CAMERA_KNOWN
      : FID_CAMERA_BEING_LEARNT;
}

/* The longest and the shortest that a side would be at any roll: the singular
 * values of the map from the unit square. */
static FidVec2
measure_sides (const FidMarker *marker)
{
  FidVec2 falling = fid_vec2_sub (marker->corners[2], marker->corners[0]);
  FidVec2 rising = fid_vec2_sub (marker->corners[1], marker->corners[3]);
  gdouble even = hypot (falling.x - rising.y, falling.y + rising.x);
  gdouble odd = hypot (falling.x + rising.y, falling.y - rising.x);

  return fid_vec2_scale (fid_vec2 (even + odd, fabs (even - odd)), G_SQRT2 / 4);
}

static gboolean
leaves_centre (const FidRecord *record, const FidMarker *marker)
{
  for (gint i = 0; i < 4; i++)
    if (fabs (2 * marker->corners[i].x / record->width - 1) > CENTRE_SHARE ||
        fabs (2 * marker->corners[i].y / record->height - 1) > CENTRE_SHARE)
      return TRUE;
  return FALSE;
}

static void
satisfy (FidAdviser *self, FidAdvice advice)
{
  self->credit[advice] = advices[advice].patience;
}

static void
observe_marker (FidAdviser *self, const FidRecord *record,
    const FidMarker *marker)
{
  FidVec2 sides = measure_sides (marker);

  satisfy (self, FID_ADVICE_SHOW);
  if (sides.x <
      MAX (LEAST_SIDE, LEAST_SHARE * MIN (record->width, record->height)))
    return;

  satisfy (self, FID_ADVICE_COME_CLOSER);
  if (sides.y < cos (LEAST_TILT) * sides.x)
    satisfy (self, FID_ADVICE_TILT);
  if (leaves_centre (record, marker))
    satisfy (self, FID_ADVICE_LEAVE_CENTRE);
}

static void
observe_motion (FidAdviser *self, const GArray *markers)
{
  for (guint i = 0; i < markers->len; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);

    if (marker->id != self->anchor.id || marker->track != self->anchor.track)
      continue;
    for (gint k = 0; k < 4; k++) {
      if (fid_vec2_distance (marker->corners[k], self->anchor.corners[k]) >
          LEAST_MOVE * measure_sides (marker).x) {
        satisfy (self, FID_ADVICE_MOVE);
        self->anchor = *marker;
      }
    }
    return;
  }
  if (markers->len > 0)
    self->anchor = g_array_index (markers, FidMarker, 0);
}

static void
observe (FidAdviser *self, const FidRecord *record)
{
  gdouble interval = USUAL_INTERVAL;

  /* A seek spends the credit whichever way it goes. */
  if (record->time != FID_RECORD_NONE)
    interval = fabs ((gdouble) record->time - (gdouble) self->time) / 1e9;
  self->time = record->time;
  for (gint i = 0; i < FID_ADVICE_GO_ON; i++)
    self->credit[i] -= interval;

  for (guint i = 0; i < record->markers->len; i++)
    observe_marker (self, record,
        &g_array_index (record->markers, FidMarker, i));
  observe_motion (self, record->markers);
}

static FidAdvice
first_needed (const FidAdviser *self, FidAdvice end, FidAdvice otherwise)
{
  for (FidAdvice advice = 0; advice < end; advice++)
    if (self->credit[advice] <= 0)
      return advice;
  return otherwise;
}

/* What has no sigma is not being learnt, and no marker can help it. */
FidAdvice
fid_adviser_advise (FidAdviser *adviser, const FidRecord *record)
{
  const FidCamera *camera = &record->camera;

  if (!record->has_camera || !record->markers)
    return FID_ADVICE_NONE;

  observe (adviser, record);
  if (fid_camera_state (record) != FID_CAMERA_KNOWN &&
      fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL) > 0)
    return first_needed (adviser, FID_ADVICE_GO_ON, FID_ADVICE_GO_ON);
  if (!camera->shutter.has_readout &&
      fid_intrinsics_sigma (camera, FID_INTRINSIC_READOUT) > 0)
    return first_needed (adviser, FID_ADVICE_TILT, FID_ADVICE_SPEED_UP);
  return FID_ADVICE_NONE;
}
