#include "lib/detect/detector.h"

#include "lib/detect/reference.h"

#define NOMINAL_INTERVAL (1.0 / 30) /* between frames that have no time */

struct _FidDetector
{
  FidCodebook *codebook;
  FidNative *native;
  FidReference *reference; /* NULL unless it is OpenCV's turn */

  gboolean tracking;
  FidMarkerTracks tracks;
  GArray *detections;
  gdouble time;

  /* What has been told. */
  gchar *dictionaries;
  guint generation;
  gboolean told_fitting, told_unknown, told_mirrored, told_crowded;
};

FidDetector *
fid_detector_new (void)
{
  FidDetector *self = g_new0 (FidDetector, 1);

  fid_marker_tracks_init (&self->tracks);
  self->detections = g_array_new (FALSE, FALSE, sizeof (FidDetection));
  return self;
}

static void
unconfigure (FidDetector *self)
{
  fid_marker_tracks_unlink (&self->tracks);
  g_clear_pointer (&self->reference, fid_reference_free);
  g_clear_pointer (&self->native, fid_native_free);
  g_clear_pointer (&self->codebook, fid_codebook_free);
  self->generation = 0;
  self->told_fitting = FALSE;
}

void
fid_detector_free (FidDetector *detector)
{
  unconfigure (detector);
  fid_marker_tracks_clear (&detector->tracks);
  g_array_unref (detector->detections);
  g_free (detector->dictionaries);
  g_free (detector);
}

gboolean
fid_detector_configure (FidDetector *detector,
    const FidDetectorSettings *settings, FidDictionary *own, GError **error)
{
  FidCodebook *codebook =
      fid_codebook_new (settings->dictionaries, own, settings->ids, error);
  FidDetectorSettings native = *settings;

  if (!codebook)
    return FALSE;

  unconfigure (detector);
  native.tracking = settings->tracking && settings->kind == FID_DETECTOR_NATIVE;
  detector->codebook = codebook;
  detector->tracking = native.tracking;
  detector->native = fid_native_new (&native, codebook);
  if (settings->kind == FID_DETECTOR_OPENCV)
    detector->reference =
        fid_reference_new (codebook, detector->native, settings->inverted);
  return TRUE;
}

gboolean
fid_detector_is_tracking (const FidDetector *detector)
{
  return detector->tracking;
}

void
fid_detector_reset (FidDetector *detector)
{
  fid_marker_tracks_forget (&detector->tracks);
  if (detector->native)
    fid_native_reset (detector->native);
}

static gint
compare_sizes (gconstpointer a, gconstpointer b)
{
  return fid_candidate_compare_sizes (&((const FidDetection *) a)->candidate,
      &((const FidDetection *) b)->candidate);
}

/* TRUE the first time that @fact holds. */
static gboolean
tell_once (gboolean fact, gboolean *told)
{
  gboolean events = fact && !*told;

  *told |= fact;
  return events;
}

static const gchar *
tell_dictionaries (FidDetector *self, const FidDictionaryStatistics *statistics)
{
  g_autofree gchar *list = NULL;

  if (statistics->generation == self->generation ||
      !fid_codebook_is_auto (self->codebook))
    return NULL;

  self->generation = statistics->generation;
  list = fid_dictionary_statistics_list (statistics);
  if (g_strcmp0 (list, self->dictionaries) == 0)
    return NULL;

  g_free (self->dictionaries);
  self->dictionaries = g_steal_pointer (&list);
  return self->dictionaries;
}

static void
gather_events (FidDetector *self, FidDetectorEvents *events)
{
  const FidDictionaryStatistics *statistics =
      fid_native_get_statistics (self->native);

  *events = (FidDetectorEvents){
    .dictionaries = tell_dictionaries (self, statistics),
    .mirrored = tell_once (statistics->mirrored, &self->told_mirrored),
    .unknown = tell_once (statistics->unknown, &self->told_unknown),
    .crowded = tell_once (self->detections->len > FID_DETECTOR_MAX_MARKERS,
        &self->told_crowded),
  };
  if (!statistics->foreign || !tell_once (TRUE, &self->told_fitting))
    return;
  if (statistics->foreign_is_inverted)
    events->inverted = TRUE;
  else
    events->fitting = statistics->foreign->name;
}

gboolean
fid_detector_detect (FidDetector *detector, const FidFrame *frame,
    GArray *markers, FidDetectorEvents *events, GError **error)
{
  GArray *detections = detector->detections;
  FidFrame timed = *frame;

  if (!isfinite (timed.time))
    timed.time = detector->time + NOMINAL_INTERVAL;
  detector->time = timed.time;

  g_array_set_size (detections, 0);
  if (!detector->reference)
    fid_native_detect (detector->native, &timed, &detector->tracks, detections);
  else if (!fid_reference_detect (detector->reference, &timed, detections,
               error))
    return FALSE;

  gather_events (detector, events);
  if (detections->len > FID_DETECTOR_MAX_MARKERS) {
    g_array_sort (detections, compare_sizes);
    g_array_set_size (detections, FID_DETECTOR_MAX_MARKERS);
  }

  if (frame->extend)
    frame->extend (detections, detector->codebook, timed.time, frame->data);
  fid_marker_tracks_pair (&detector->tracks, detections, timed.time);
  if (frame->revise)
    frame->revise (detections, timed.time, frame->data);
  fid_marker_tracks_update (&detector->tracks, detections, timed.time);
  for (guint i = 0; i < detections->len; i++)
    g_array_append_val (markers,
        g_array_index (detections, FidDetection, i).marker);
  return TRUE;
}
