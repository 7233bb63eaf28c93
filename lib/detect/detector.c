#include "lib/detect/detector.h"

#include "lib/detect/reference.h"

#define NOMINAL_INTERVAL (1.0 / 30) /* between frames that have no time */

struct _FidDetector
{
  FidCodebook *codebook;
  FidNative *native;
  FidReference *reference; /* NULL unless it is OpenCV's turn */

  FidTracks tracks;
  GArray *findings;
  gdouble time;

  /* What has been told. */
  gchar *dictionaries;
  guint generation;
  gboolean told_fitting, told_mirrored, told_crowded;
};

FidDetector *
fid_detector_new (void)
{
  FidDetector *self = g_new0 (FidDetector, 1);

  fid_tracks_init (&self->tracks);
  self->findings = g_array_new (FALSE, FALSE, sizeof (FidFinding));
  return self;
}

static void
unconfigure (FidDetector *self)
{
  fid_tracks_unlink (&self->tracks);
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
  fid_tracks_clear (&detector->tracks);
  g_array_unref (detector->findings);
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
  detector->native = fid_native_new (&native, codebook);
  if (settings->kind == FID_DETECTOR_OPENCV)
    detector->reference =
        fid_reference_new (codebook, detector->native, settings->inverted);
  return TRUE;
}

void
fid_detector_reset (FidDetector *detector)
{
  fid_tracks_forget (&detector->tracks);
  if (detector->native)
    fid_native_reset (detector->native);
}

static gint
compare_sizes (gconstpointer a, gconstpointer b)
{
  return fid_sighting_compare_sizes (&((const FidFinding *) a)->sighting,
      &((const FidFinding *) b)->sighting);
}

/* TRUE the first time that @fact holds. */
static gboolean
tell_once (gboolean fact, gboolean *told)
{
  gboolean news = fact && !*told;

  *told |= fact;
  return news;
}

static const gchar *
tell_dictionaries (FidDetector *self, const FidSurvey *survey)
{
  g_autofree gchar *list = NULL;

  if (survey->generation == self->generation ||
      !fid_codebook_is_auto (self->codebook))
    return NULL;

  self->generation = survey->generation;
  list = fid_survey_list (survey);
  if (g_strcmp0 (list, self->dictionaries) == 0)
    return NULL;

  g_free (self->dictionaries);
  self->dictionaries = g_steal_pointer (&list);
  return self->dictionaries;
}

static void
gather_news (FidDetector *self, FidDetectorNews *news)
{
  const FidSurvey *survey = fid_native_get_survey (self->native);

  *news = (FidDetectorNews){
    .dictionaries = tell_dictionaries (self, survey),
    .mirrored = tell_once (survey->mirrored, &self->told_mirrored),
    .crowded = tell_once (self->findings->len > FID_DETECTOR_MAX_MARKERS,
        &self->told_crowded),
  };
  if (survey->foreign && tell_once (TRUE, &self->told_fitting))
    news->fitting = survey->foreign->name;
}

gboolean
fid_detector_detect (FidDetector *detector, const FidFrame *frame,
    GArray *markers, FidDetectorNews *news, GError **error)
{
  GArray *findings = detector->findings;
  FidFrame timed = *frame;

  if (!isfinite (timed.time))
    timed.time = detector->time + NOMINAL_INTERVAL;
  detector->time = timed.time;

  g_array_set_size (findings, 0);
  if (!detector->reference)
    fid_native_detect (detector->native, &timed, &detector->tracks, findings);
  else if (!fid_reference_detect (detector->reference, &timed, findings, error))
    return FALSE;

  gather_news (detector, news);
  if (findings->len > FID_DETECTOR_MAX_MARKERS) {
    g_array_sort (findings, compare_sizes);
    g_array_set_size (findings, FID_DETECTOR_MAX_MARKERS);
  }

  fid_tracks_pair (&detector->tracks, findings, timed.time);
  fid_tracks_update (&detector->tracks, findings, timed.time);
  for (guint i = 0; i < findings->len; i++)
    g_array_append_val (markers,
        g_array_index (findings, FidFinding, i).marker);
  return TRUE;
}
