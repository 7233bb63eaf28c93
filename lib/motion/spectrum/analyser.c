#include "lib/motion/spectrum/analyser.h"

#include "lib/math/matrix.h"
#include "lib/model/pose.h"

#include <string.h>

#define STALE_TIME 5.0 /* seconds */
#define MAX_DISTANCE 1e9 /* metres; the powers of more might overflow */

FidAnalyser *
fid_analyser_new (void)
{
  FidAnalyser *analyser = g_new0 (FidAnalyser, 1);

  analyser->spectra =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fid_spectrum_free);
  return analyser;
}

void
fid_analyser_free (FidAnalyser *analyser)
{
  g_ptr_array_unref (analyser->spectra);
  g_free (analyser);
}

/* A marker that was only glimpsed, or misread, gives way to another. */
static gboolean
make_room (FidAnalyser *analyser, gdouble time)
{
  if (analyser->spectra->len < FID_ANALYSER_MAX_TARGETS)
    return TRUE;

  for (guint i = 0; i < analyser->spectra->len; i++) {
    const FidSpectrum *spectrum = analyser->spectra->pdata[i];

    if (spectrum->n_poses < FID_SERIES_LEAST_POSES &&
        fabs (time - spectrum->last_time) > STALE_TIME) {
      g_ptr_array_remove_index (analyser->spectra, i);
      return TRUE;
    }
  }
  analyser->overflowed = TRUE;
  return FALSE;
}

static FidSpectrum *
spectrum_of (FidAnalyser *analyser, const FidPose *pose, gdouble time)
{
  FidSpectrum *spectrum;

  for (guint i = 0; i < analyser->spectra->len; i++) {
    spectrum = analyser->spectra->pdata[i];
    if (g_str_equal (spectrum->name, pose->target) &&
        g_str_equal (spectrum->relative_to, pose->relative_to))
      return spectrum;
  }
  if (!make_room (analyser, time))
    return NULL;

  spectrum = fid_spectrum_new (pose->target, pose->relative_to);
  g_ptr_array_add (analyser->spectra, spectrum);
  return spectrum;
}

void
fid_analyser_add (FidAnalyser *analyser, const FidRecord *record)
{
  const FidShutter *shutter = &record->camera.shutter;
  gdouble scale, time, exposure;

  if (record->time == FID_RECORD_NONE || !record->poses)
    return;

  /* Real seconds in one of the video's. The first frame does not tell. */
  scale = record->has_real_time
      ? (gdouble) record->real_time / (gdouble) MAX (record->time, 1)
      : 1;
  time = (gdouble) fid_record_real_capture_time (record) / 1e9;
  exposure =
      shutter->has_exposure && scale > 0 ? scale * shutter->exposure : NAN;

  for (guint i = 0; i < record->poses->len; i++) {
    const FidPose *pose = &g_array_index (record->poses, FidPose, i);
    FidSpectrum *spectrum = spectrum_of (analyser, pose, time);

    if (spectrum && fid_all_finite (pose->rigid.rotation.v, 4) &&
        fid_vec3_length (pose->rigid.translation) < MAX_DISTANCE)
      fid_spectrum_add (spectrum,
          &(FidTimedPose){ time, pose->rigid, pose->ambiguity }, exposure);
  }
}

static gint
compare_spectra (gconstpointer a, gconstpointer b)
{
  const FidSpectrum *first = *(gconstpointer const *) a;
  const FidSpectrum *second = *(gconstpointer const *) b;

  if (!g_str_equal (first->relative_to, second->relative_to))
    return strcmp (second->relative_to, first->relative_to);
  if (first->n_poses != second->n_poses)
    return first->n_poses > second->n_poses ? -1 : 1;
  return strverscmp (first->name, second->name);
}

void
fid_analyser_finish (FidAnalyser *analyser)
{
  for (guint i = analyser->spectra->len; i > 0; i--) {
    FidSpectrum *spectrum = analyser->spectra->pdata[i - 1];

    fid_spectrum_finish (spectrum);
    if (!spectrum->bins) {
      g_ptr_array_remove_index (analyser->spectra, i - 1);
      analyser->n_unmeasured++;
    }
  }
  g_ptr_array_sort (analyser->spectra, compare_spectra);
}
