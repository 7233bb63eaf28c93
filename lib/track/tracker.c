#include "lib/track/tracker.h"

#include "lib/camera/intrinsics.h"
#include "lib/track/board/grid.h"
#include "lib/track/lens-model.h"
#include "lib/track/recovery.h"

#define MAX_ABSENCE \
  3 /* frames; after more, the past says little of the speed */
#define MAX_FAILED_RECOVERIES 32 /* in a frame, which bounds its time */
#define MAX_INTERVAL 1.0 /* seconds that a frame can count for */
#define INTERVAL_MEMORY 16 /* frames */
#define MIN_KEYFRAME_SIDE 24 /* pixels */
#define PROBE_PERIOD 8 /* frames, in which the exposure is measured once */

struct _FidMarkerTracker
{
  FidTrackingSettings settings;
  FidLearner *learner;
  FidLensModelTest model_test;
  FidExposure exposure;
  FidRefiner *refiner;
  GHashTable *followed; /* FidFollowed, by the number of the track */

  gdouble interval; /* the usual one between frames */

  /* Of the present frame. */
  guint64 number;
  gboolean recovering; /* the markers that the detector misses */
  FidFollowFrame frame;
  GPtrArray *present; /* FidFollowed, one for each detection */
};

FidMarkerTracker *
fid_marker_tracker_new (void)
{
  FidMarkerTracker *self = g_new0 (FidMarkerTracker, 1);

  self->refiner = fid_refiner_new ();
  self->followed = g_hash_table_new_full (NULL, NULL, NULL,
      (GDestroyNotify) fid_followed_free);
  self->present = g_ptr_array_new ();
  return self;
}

void
fid_marker_tracker_free (FidMarkerTracker *tracker)
{
  g_ptr_array_unref (tracker->present);
  g_hash_table_unref (tracker->followed);
  fid_refiner_free (tracker->refiner);
  g_clear_pointer (&tracker->learner, fid_learner_free);
  g_free (tracker);
}

void
fid_marker_tracker_interrupt (FidMarkerTracker *tracker)
{
  g_hash_table_remove_all (tracker->followed);
  fid_exposure_interrupt (&tracker->exposure);
}

void
fid_marker_tracker_forget_camera (FidMarkerTracker *tracker)
{
  fid_marker_tracker_interrupt (tracker);
  g_clear_pointer (&tracker->learner, fid_learner_free);
}

const FidCamera *
fid_marker_tracker_get_camera (const FidMarkerTracker *tracker)
{
  return fid_learner_get_camera (tracker->learner);
}

static gboolean
shutters_equal (const FidShutter *a, const FidShutter *b)
{
  return a->has_readout == b->has_readout && a->readout == b->readout &&
      a->sideways == b->sideways;
}

/* Without a calibration, the first two modes are the same. */
static FidLearnMode
mode_of (const FidTrackingSettings *settings)
{
  return settings->learn == FID_LEARN_ALL && !settings->calibrated
      ? FID_LEARN_AUTO
      : settings->learn;
}

static gboolean
settings_equal (const FidTrackingSettings *a, const FidTrackingSettings *b)
{
  return mode_of (a) == mode_of (b) && a->calibrated == b->calibrated &&
      shutters_equal (&a->shutter, &b->shutter) &&
      fid_camera_equal (&a->camera, &b->camera) &&
      shutters_equal (&a->camera.shutter, &b->camera.shutter);
}

static void
configure (FidMarkerTracker *self, const FidTrackingSettings *settings)
{
  const FidShutter *known = &settings->shutter, *old = &self->settings.shutter;
  gboolean restart =
      !self->learner || !settings_equal (settings, &self->settings);
  FidCamera given;

  if (restart || known->has_exposure != old->has_exposure ||
      known->exposure != old->exposure)
    fid_exposure_init (&self->exposure,
        known->has_exposure ? known : &settings->camera.shutter,
        known->has_exposure || settings->learn == FID_LEARN_NONE);
  self->settings = *settings;
  if (!restart)
    return;

  given = settings->camera;
  if (known->has_readout) {
    given.shutter.has_readout = TRUE;
    given.shutter.readout = known->readout;
  }
  fid_marker_tracker_forget_camera (self);
  self->learner =
      fid_learner_new (&given, settings->calibrated, settings->learn);
}

static FidFollowed *
present_at (const FidMarkerTracker *self, guint index)
{
  return self->present->pdata[index];
}

static void
continue_tracks (FidMarkerTracker *self, const GArray *detections)
{
  for (guint i = 0; i < detections->len; i++) {
    const FidDetection *detection =
        &g_array_index (detections, FidDetection, i);
    gpointer number = GUINT_TO_POINTER (detection->marker.track);
    FidFollowed *followed = g_hash_table_lookup (self->followed, number);

    if (followed)
      g_hash_table_steal (self->followed, number);
    else
      followed = g_new0 (FidFollowed, 1);
    fid_followed_continue (followed, &self->frame, detection);
    g_ptr_array_add (self->present, followed);
  }
}

static void
recover_tracks (FidMarkerTracker *self, GArray *detections)
{
  GHashTableIter iter;
  gpointer value;
  guint n_failed = 0;

  g_hash_table_iter_init (&iter, self->followed);
  while (g_hash_table_iter_next (&iter, NULL, &value)) {
    FidFollowed *followed = value;

    if (self->recovering && n_failed < MAX_FAILED_RECOVERIES &&
        detections->len < FID_DETECTOR_MAX_MARKERS &&
        fid_followed_recover (followed, &self->frame, detections)) {
      FidDetection detection = { .marker = followed->marker };

      detection.candidate.quad =
          fid_quad_from_corners (followed->marker.corners);
      g_array_append_val (detections, detection);
      g_ptr_array_add (self->present, followed);
      g_hash_table_iter_steal (&iter);
      continue;
    }
    n_failed++;
    if (++followed->absence > MAX_ABSENCE)
      g_hash_table_iter_remove (&iter);
  }
}

static gboolean
can_refine (const FidFollowed *followed)
{
  return followed->pattern.side && followed->trajectory.n_frames > 1;
}

/* Large markers tell most, but each gets its turn. */
static FidFollowed *
choose_keyframe (const FidMarkerTracker *self)
{
  FidFollowed *best = NULL;
  gdouble most = 0;

  for (guint i = 0; i < self->present->len; i++) {
    FidFollowed *followed = present_at (self, i);
    gdouble side = 2 * followed->trajectory.half_side;
    gdouble claim = side * (self->number - followed->last_keyframe);

    /* With the lens given, only the shutter is wanted, which speed shows. */
    if (self->settings.calibrated && self->settings.learn == FID_LEARN_AUTO)
      claim *= fid_square (
          side * (1 + fid_image_trajectory_get_speed (&followed->trajectory)));

    if (can_refine (followed) && side > MIN_KEYFRAME_SIDE && claim > most) {
      most = claim;
      best = followed;
    }
  }
  return best;
}

static const FidFollowed *
find_fastest (const FidMarkerTracker *self)
{
  const FidFollowed *fastest = NULL;
  gdouble most = -1;

  for (guint i = 0; i < self->present->len; i++) {
    const FidFollowed *followed = present_at (self, i);
    gdouble speed = fid_image_trajectory_get_speed (&followed->trajectory);

    if (followed->trajectory.n_frames > 1 && speed > most) {
      most = speed;
      fastest = followed;
    }
  }
  return fastest;
}

/* Refines a marker for what it teaches, and leaves its corners alone. */
static void
study (FidMarkerTracker *self, FidFollowed *followed, gboolean keyframe)
{
  FidFollowed copy = *followed;

  copy.keyframe = NULL;
  if (fid_followed_refine (&copy, &self->frame) && keyframe)
    fid_followed_start_keyframe (&copy, &self->frame);
  followed->keyframe = copy.keyframe;
}

static void
refine_markers (FidMarkerTracker *self, guint n_keyframes)
{
  const FidFollowed *probe =
      self->number % PROBE_PERIOD == 0 && !self->exposure.fixed
      ? find_fastest (self)
      : NULL;
  FidFollowed *chosen;

  for (guint i = 0; i < n_keyframes && (chosen = choose_keyframe (self)); i++)
    chosen->last_keyframe = self->number;

  for (guint i = 0; i < self->present->len; i++) {
    FidFollowed *followed = present_at (self, i);
    FidKeyframe *earlier;
    gboolean keyframe;

    if (!can_refine (followed))
      continue;

    earlier = fid_followed_finish_keyframe (followed);
    if (earlier)
      fid_learner_add (self->learner, earlier);

    keyframe = followed->last_keyframe == self->number &&
        fid_learner_is_new_view (self->learner, fid_followed_hash (followed),
            &followed->trajectory);
    if (!fid_followed_is_distorted (followed, &self->frame)) {
      if (keyframe || followed == probe)
        study (self, followed, keyframe);
    } else if (fid_followed_refine (followed, &self->frame) && keyframe) {
      fid_followed_start_keyframe (followed, &self->frame);
    }
  }
}

static void
report_markers (const FidMarkerTracker *self, GArray *detections)
{
  const FidCamera *camera = self->frame.camera;
  gboolean skewed = camera->shutter.readout != 0 ||
      fid_intrinsics_sigma (camera, FID_INTRINSIC_READOUT) > 0;
  const FidFollowed *fastest = skewed ? find_fastest (self) : NULL;

  for (guint i = 0; i < detections->len; i++) {
    FidDetection *detection = &g_array_index (detections, FidDetection, i);
    const FidFollowed *followed = present_at (self, i);
    const FidImageTrajectory *trajectory = &followed->trajectory;

    detection->marker = followed->marker;
    for (gint k = 0; k < 4; k++)
      detection->candidate.quad.corners[k] = followed->marker.corners[k];
    if (skewed && trajectory->n_frames)
      fid_image_trajectory_set_skew (trajectory,
          fastest ? &fastest->trajectory : NULL, &detection->marker);
  }
}

static void
revise (GArray *detections, gdouble time, gpointer data)
{
  FidMarkerTracker *self = data;
  gdouble interval =
      self->number++ ? fmin (fabs (time - self->frame.time), MAX_INTERVAL) : 0;

  self->frame.time = time;
  if (interval > 0)
    self->interval +=
        (interval - self->interval) / MIN (self->number - 1, INTERVAL_MEMORY);
  fid_exposure_predict (&self->exposure, interval, self->interval);

  continue_tracks (self, detections);
  recover_tracks (self, detections);
  refine_markers (self,
      fid_learner_start_frame (self->learner, interval, self->interval));
  report_markers (self, detections);
}

static void
extend (GArray *detections, const FidCodebook *codebook, gdouble time,
    gpointer data)
{
  FidMarkerTracker *self = data;
  FidBoardFrame frame = { { .camera = self->frame.camera, .time = time },
    self->frame.image, fid_follow_frame_get_lens (&self->frame), codebook,
    self->refiner, (guint) self->number };

  if (self->settings.calibrated)
    fid_lens_model_test_update (&self->model_test, self->refiner, frame.image,
        detections);
  if (self->settings.guide)
    fid_board_guide_find_markers (self->settings.guide, &frame, detections);
  fid_grid_find_markers (&frame, detections);
}

/* New markers have their tracks' numbers only now. */
static void
keep_tracks (FidMarkerTracker *self, const GArray *markers)
{
  guint first = markers->len - self->present->len;

  for (guint i = 0; i < self->present->len; i++) {
    FidFollowed *followed = present_at (self, i);
    guint number = g_array_index (markers, FidMarker, first + i).track;

    followed->marker.track = number;
    followed->absence = 0;
    g_hash_table_insert (self->followed, GUINT_TO_POINTER (number), followed);
  }
  g_ptr_array_set_size (self->present, 0);
}

static void
revise_trajectory (gpointer number, gpointer followed, gpointer camera)
{
  fid_image_trajectory_revise (&((FidFollowed *) followed)->trajectory, camera);
}

static gboolean
has_work (const FidMarkerTracker *self)
{
  return self->recovering || self->settings.learn != FID_LEARN_NONE ||
      self->frame.camera->shutter.readout != 0 || self->exposure.value > 0;
}

static gboolean
process (FidMarkerTracker *tracker, FidDetector *detector,
    const FidTrackingSettings *settings, const FidImage *image, gdouble time,
    GArray *markers, FidTrackingResult *result, GError **error)
{
  const FidCamera *camera;
  FidFrame frame = { .image = *image,
    .time = time,
    .data = tracker,
    .extend = extend };

  configure (tracker, settings);
  camera = fid_learner_get_camera (tracker->learner);
  tracker->frame = (FidFollowFrame){ image, tracker->frame.time, camera,
    settings->calibrated ||
        (camera->learnt &&
            fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL) <
                FID_LEARNT_FOCAL_SIGMA),
    tracker->refiner, &tracker->exposure };
  tracker->recovering = fid_detector_is_tracking (detector);
  frame.camera = fid_follow_frame_get_lens (&tracker->frame);
  frame.revise = has_work (tracker) ? revise : NULL;
  if (!frame.revise)
    g_hash_table_remove_all (tracker->followed);

  *result = (FidTrackingResult){ *camera };
  if (!fid_detector_detect (detector, &frame, markers, &result->detector,
          error))
    return FALSE;

  keep_tracks (tracker, markers);
  result->camera.shutter.has_exposure = tracker->exposure.measured;
  result->camera.shutter.exposure =
      tracker->exposure.measured ? tracker->exposure.value : 0;
  if (fid_learner_end_frame (tracker->learner, &result->learner))
    g_hash_table_foreach (tracker->followed, revise_trajectory,
        (gpointer) camera);
  return TRUE;
}

gboolean
fid_marker_tracker_process (FidMarkerTracker *tracker, FidDetector *detector,
    const FidTrackingSettings *settings, const FidImage *image, gdouble time,
    GArray *markers, FidTrackingResult *result, GError **error)
{
  FidLensModelTest *test = &tracker->model_test;
  FidTrackingSettings tested = *settings;
  guint n_before = markers->len;

  fid_lens_model_test_apply (test, &tested.camera);
  if (!process (tracker, detector, &tested, image, time, markers, result,
          error))
    return FALSE;
  if (!test->mistaken || tested.camera.model != settings->camera.model)
    return TRUE;

  /* This frame has shown the mistake, and is measured again without it. */
  FidDetectorEvents events = result->detector;

  g_array_set_size (markers, n_before);
  tested.camera = settings->camera;
  fid_lens_model_test_apply (test, &tested.camera);
  if (!process (tracker, detector, &tested, image, time, markers, result,
          error))
    return FALSE;
  if (!result->detector.dictionaries)
    result->detector = events;
  result->other_model = TRUE;
  return TRUE;
}
