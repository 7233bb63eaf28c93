#include "lib/calibrate/keyframes.h"

#include "lib/calibrate/corner.h"
#include "lib/calibrate/initialisation.h"
#include "lib/calibrate/velocity.h"
#include "lib/math/homography.h"
#include "lib/math/statistics.h"

/* Any one of these changes makes a new position. */
#define NEW_TILT (10 * FID_DEGREE)
#define NEW_PLACE 0.1 /* of the picture's diagonal */
#define NEW_SIZE 0.25 /* natural logarithm */

/* A rolling shutter bends a moving pattern, however sharp. Its motion in this
 * many seconds counts as blur. */
#define SHUTTER_TIME 0.005
/* Times the median blur. */
#define TOO_BLURRED 2
#define UNKNOWN_BLUR 100

/* Scaled so that a distance of 1 is a new position. */
typedef struct
{
  FidVec3 normal;
  FidVec2 place;
  gdouble size;
} Position;

typedef struct
{
  FidView *view;
  gboolean is_forced;
  /* Of the first view here, so that a slow sweep cannot drag the slot along. */
  Position position;
  gdouble blur;
  FidVelocityFit velocity;
} Slot;

struct _FidKeyframes
{
  GArray *slots;
  gboolean has_last;
  FidMat3 last; /* the homography of the view before */
};

static void
slot_clear (gpointer slot)
{
  fid_view_free (((Slot *) slot)->view);
}

FidKeyframes *
fid_keyframes_new (void)
{
  FidKeyframes *keyframes = g_new0 (FidKeyframes, 1);

  keyframes->slots = g_array_new (FALSE, FALSE, sizeof (Slot));
  g_array_set_clear_func (keyframes->slots, slot_clear);
  return keyframes;
}

void
fid_keyframes_free (FidKeyframes *keyframes)
{
  g_array_unref (keyframes->slots);
  g_free (keyframes);
}

static Slot *
slot_at (const FidKeyframes *keyframes, guint index)
{
  return &g_array_index (keyframes->slots, Slot, index);
}

/* An assumed camera does: it gets tilts wrong, but all in the same way. */
static gboolean
find_position (const FidView *view, const FidImage *image, Position *position)
{
  FidCamera camera =
      fid_camera_from_fov (image->width, image->height, FID_CAMERA_ASSUMED_FOV);
  FidVec2 centre = fid_view_centre (view), pixel;
  FidRigid pose;
  gdouble distance;

  if (!fid_initial_pose (&camera, view, &pose, &distance))
    return FALSE;

  FidVec3 seen = fid_rigid_apply (&pose, fid_vec3 (centre.x, centre.y, 0));
  FidVec3 normal = fid_quat_rotate (pose.rotation, fid_vec3 (0, 0, 1));
  if (!fid_camera_project (&camera, seen, &pixel, NULL))
    return FALSE;

  position->normal = fid_vec3_scale (normal,
      copysign (1 / NEW_TILT, fid_vec3_dot (normal, seen)));
  position->place = fid_vec2_scale (pixel,
      1 / (NEW_PLACE * hypot (image->width, image->height)));
  position->size = log (seen.z) / NEW_SIZE;
  return TRUE;
}

static gdouble
distance_between (const Position *a, const Position *b)
{
  return hypot (hypot (fid_vec3_distance (a->normal, b->normal),
                    fid_vec2_distance (a->place, b->place)),
      a->size - b->size);
}

/* Across the edges that run along the pattern's x (0) or y (1). */
static gdouble
median_blur (const FidView *view, const FidImage *image,
    const FidMat3 *homography, gint axis)
{
  g_autofree gdouble *blurs = g_new (gdouble, view->points->len);
  FidVec3 vanishing = fid_mat3_column (*homography, axis);
  guint n = 0;

  for (guint i = 0; i < view->points->len; i++) {
    FidVec2 pixel = fid_view_point (view, i)->pixel;
    FidVec2 edge = { vanishing.x - vanishing.z * pixel.x,
      vanishing.y - vanishing.z * pixel.y };

    n += fid_corner_measure_blur (image, pixel, edge, &blurs[n]);
  }
  return n > 0 ? fid_median (blurs, n) : UNKNOWN_BLUR;
}

/* Pixels a second. */
static gdouble
track_speed (FidKeyframes *keyframes, const FidView *view,
    const FidMat3 *homography, gdouble elapsed)
{
  FidVec2 centre = fid_view_centre (view);
  gdouble speed = 0;

  if (keyframes->has_last && elapsed > 0)
    speed = fid_vec2_distance (fid_homography_apply (homography, centre),
                fid_homography_apply (&keyframes->last, centre)) /
        elapsed;
  keyframes->last = *homography;
  keyframes->has_last = TRUE;
  return isfinite (speed) ? speed : 0;
}

/* Inversely as the error that the view would bring. */
static gdouble
merit (const Slot *slot)
{
  return sqrt (slot->view->points->len) / slot->blur;
}

/* Among the first @n slots; NULL if none is nearer than @distance. */
static Slot *
find_nearest (const FidKeyframes *keyframes, const Position *position, guint n,
    gdouble *distance)
{
  Slot *nearest = NULL;

  for (guint i = 0; i < n; i++) {
    Slot *slot = slot_at (keyframes, i);
    gdouble apart = distance_between (position, &slot->position);

    if (!slot->is_forced && apart < *distance) {
      *distance = apart;
      nearest = slot;
    }
  }
  return nearest;
}

/* Drops the worse of the two views that are most alike. */
static void
thin_out (FidKeyframes *keyframes)
{
  gdouble distance = INFINITY;
  Slot *worse = NULL;

  for (guint i = 1; i < keyframes->slots->len; i++) {
    Slot *slot = slot_at (keyframes, i);
    Slot *nearest = slot->is_forced
        ? NULL
        : find_nearest (keyframes, &slot->position, i, &distance);

    if (nearest)
      worse = merit (nearest) < merit (slot) ? nearest : slot;
  }
  if (worse)
    g_array_remove_index (keyframes->slots,
        (guint) (worse - slot_at (keyframes, 0)));
}

gboolean
fid_keyframes_offer (FidKeyframes *keyframes, FidView *view,
    const FidImage *image, gdouble elapsed)
{
  Slot offer = { .view = view };
  gdouble distance = 1;
  FidMat3 homography;

  if (!find_position (view, image, &offer.position) ||
      !fid_view_fit_homography (view, &homography, NULL)) {
    fid_view_free (view);
    return FALSE;
  }
  offer.blur = hypot (fmax (median_blur (view, image, &homography, 0),
                          median_blur (view, image, &homography, 1)),
      SHUTTER_TIME * track_speed (keyframes, view, &homography, elapsed));

  Slot *rival = find_nearest (keyframes, &offer.position, keyframes->slots->len,
      &distance);
  if (!rival) {
    g_array_append_val (keyframes->slots, offer);
    if (keyframes->slots->len > FID_KEYFRAMES_MAX_VIEWS)
      thin_out (keyframes);
  } else if (merit (&offer) > merit (rival)) {
    fid_view_free (rival->view);
    rival->view = view;
    rival->blur = offer.blur;
    rival->velocity = offer.velocity;
  } else {
    fid_view_free (view);
  }
  return !rival;
}

gboolean
fid_keyframes_want_frame (const FidKeyframes *keyframes, gdouble interval)
{
  for (guint i = 0; i < keyframes->slots->len; i++)
    if (fid_velocity_fit_wants (&slot_at (keyframes, i)->velocity, interval))
      return TRUE;
  return FALSE;
}

void
fid_keyframes_follow (FidKeyframes *keyframes, const FidView *view,
    gdouble diagonal, gdouble interval)
{
  for (guint i = 0; i < keyframes->slots->len; i++) {
    Slot *slot = slot_at (keyframes, i);

    fid_velocity_fit_add (&slot->velocity, slot->view, view, diagonal,
        interval);
  }
}

void
fid_keyframes_keep (FidKeyframes *keyframes, FidView *view)
{
  Slot slot = { .view = view, .is_forced = TRUE, .velocity.done = TRUE };

  g_array_append_val (keyframes->slots, slot);
}

GPtrArray *
fid_keyframes_list (const FidKeyframes *keyframes)
{
  g_autofree gdouble *blurs = g_new (gdouble, keyframes->slots->len);
  GPtrArray *views = g_ptr_array_new ();
  guint n = 0;

  for (guint i = 0; i < keyframes->slots->len; i++)
    if (!slot_at (keyframes, i)->is_forced)
      blurs[n++] = slot_at (keyframes, i)->blur;

  gdouble limit = n > 0 ? TOO_BLURRED * fid_median (blurs, n) : 0;
  for (guint i = 0; i < keyframes->slots->len; i++)
    if (slot_at (keyframes, i)->blur <= limit)
      g_ptr_array_add (views, slot_at (keyframes, i)->view);
  return views;
}
