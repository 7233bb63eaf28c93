#include "lib/detect/reference.h"

#include "lib/opencv/aruco.h"

#define SAME_PLACE 1.0 /* pixels between the centres */

struct _FidReference
{
  const FidCodebook *codebook;
  FidNative *scout;
  FidTracks no_tracks;
  gboolean inverted;
  gboolean has_found;
  FidOpencvDetector *detectors[FID_CODEBOOK_MAX_FAMILIES]; /* made on demand */
  GArray *markers;
};

FidReference *
fid_reference_new (const FidCodebook *codebook, FidNative *scout,
    gboolean inverted)
{
  FidReference *self = g_new0 (FidReference, 1);

  self->codebook = codebook;
  self->scout = scout;
  self->inverted = inverted;
  self->markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  fid_tracks_init (&self->no_tracks);
  return self;
}

void
fid_reference_free (FidReference *reference)
{
  for (guint i = 0; i < FID_CODEBOOK_MAX_FAMILIES; i++)
    g_clear_pointer (&reference->detectors[i], fid_opencv_detector_free);
  fid_tracks_clear (&reference->no_tracks);
  g_array_unref (reference->markers);
  g_free (reference);
}

static gboolean
is_known (const GArray *findings, guint count, const FidQuad *quad)
{
  for (guint i = 0; i < count; i++)
    if (fid_vec2_distance (fid_quad_centre (quad),
            fid_quad_centre (
                &g_array_index (findings, FidFinding, i).sighting.quad)) <
        SAME_PLACE)
      return TRUE;
  return FALSE;
}

static void
add_findings (const FidReference *self, guint family, GArray *findings)
{
  guint n_earlier = findings->len;

  for (guint i = 0; i < self->markers->len; i++) {
    FidFinding finding = { .marker =
                               g_array_index (self->markers, FidMarker, i) };
    FidMarker *marker = &finding.marker;

    for (gint k = 0; k < 4; k++)
      finding.sighting.quad.corners[k] = marker->corners[k];
    g_strlcpy (marker->dictionary,
        fid_codebook_get_dictionary (self->codebook, family, marker->id)->name,
        FID_NAME_SIZE);
    if (fid_codebook_wants_id (self->codebook, marker->id) &&
        fid_quad_is_convex (&finding.sighting.quad) &&
        !is_known (findings, n_earlier, &finding.sighting.quad))
      g_array_append_val (findings, finding);
  }
}

static gboolean
detect_family (FidReference *self, guint family, const FidImage *image,
    GArray *findings, GError **error)
{
  FidOpencvDetector **detector = &self->detectors[family];

  if (!*detector)
    *detector = fid_opencv_detector_new (
        fid_codebook_get_wanted (self->codebook, family), self->inverted,
        error);

  g_array_set_size (self->markers, 0);
  if (!*detector ||
      !fid_opencv_detector_detect (*detector, image, self->markers, error))
    return FALSE;

  add_findings (self, family, findings);
  return TRUE;
}

gboolean
fid_reference_detect (FidReference *reference, const FidFrame *frame,
    GArray *findings, GError **error)
{
  gboolean automatic = fid_codebook_is_auto (reference->codebook);
  const FidSurvey *survey = fid_native_get_survey (reference->scout);

  /* Under named dictionaries, it is there to tell why nothing is found. */
  if (automatic || !reference->has_found) {
    fid_native_detect (reference->scout, frame, &reference->no_tracks,
        findings);
    g_array_set_size (findings, 0);
  }

  for (guint i = 0; fid_codebook_get_wanted (reference->codebook, i); i++)
    if ((!automatic || survey->families[i].dictionary) &&
        !detect_family (reference, i, &frame->image, findings, error))
      return FALSE;

  reference->has_found |= findings->len > 0;
  return TRUE;
}
