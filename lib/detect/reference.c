#include "lib/detect/reference.h"

#include "lib/opencv/aruco.h"

#define SAME_PLACE 1.0 /* pixels between the centres */

struct _FidReference
{
  const FidCodebook *codebook;
  FidNative *native;
  FidMarkerTracks no_tracks;
  gboolean inverted;
  gboolean has_found;
  FidOpencvDetector *detectors[FID_CODEBOOK_MAX_FAMILIES]; /* made on demand */
  GArray *markers;
};

FidReference *
fid_reference_new (const FidCodebook *codebook, FidNative *native,
    gboolean inverted)
{
  FidReference *self = g_new0 (FidReference, 1);

  self->codebook = codebook;
  self->native = native;
  self->inverted = inverted;
  self->markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  fid_marker_tracks_init (&self->no_tracks);
  return self;
}

void
fid_reference_free (FidReference *reference)
{
  for (guint i = 0; i < FID_CODEBOOK_MAX_FAMILIES; i++)
    g_clear_pointer (&reference->detectors[i], fid_opencv_detector_free);
  fid_marker_tracks_clear (&reference->no_tracks);
  g_array_unref (reference->markers);
  g_free (reference);
}

static gboolean
is_known (const GArray *detections, guint count, const FidQuad *quad)
{
  for (guint i = 0; i < count; i++)
    if (fid_vec2_distance (fid_quad_centre (quad),
            fid_quad_centre (
                &g_array_index (detections, FidDetection, i).candidate.quad)) <
        SAME_PLACE)
      return TRUE;
  return FALSE;
}

static void
add_detections (const FidReference *self, guint family, GArray *detections)
{
  guint n_earlier = detections->len;

  for (guint i = 0; i < self->markers->len; i++) {
    FidDetection detection = { .marker = g_array_index (self->markers,
                                   FidMarker, i) };
    FidMarker *marker = &detection.marker;

    for (gint k = 0; k < 4; k++)
      detection.candidate.quad.corners[k] = marker->corners[k];
    g_strlcpy (marker->dictionary,
        fid_codebook_get_dictionary (self->codebook, family, marker->id)->name,
        FID_NAME_SIZE);
    if (fid_codebook_wants_id (self->codebook, marker->id) &&
        fid_quad_is_convex (&detection.candidate.quad) &&
        !is_known (detections, n_earlier, &detection.candidate.quad))
      g_array_append_val (detections, detection);
  }
}

static gboolean
detect_family (FidReference *self, guint family, const FidImage *image,
    GArray *detections, GError **error)
{
  FidOpencvDetector **detector = &self->detectors[family];
  const FidDictionary *dictionary =
      fid_codebook_get_largest (self->codebook, family);
  gboolean inverted = self->inverted ||
      fid_native_get_statistics (self->native)->appearances &
          fid_appearance (dictionary->layout, TRUE);

  if (!*detector)
    *detector = fid_opencv_detector_new (dictionary, error);

  g_array_set_size (self->markers, 0);
  if (!*detector ||
      !fid_opencv_detector_detect (*detector, image, inverted, self->markers,
          error))
    return FALSE;

  add_detections (self, family, detections);
  return TRUE;
}

gboolean
fid_reference_detect (FidReference *reference, const FidFrame *frame,
    GArray *detections, GError **error)
{
  gboolean automatic = fid_codebook_is_auto (reference->codebook);
  const FidDictionaryStatistics *statistics =
      fid_native_get_statistics (reference->native);

  /* Under named dictionaries, it is there to tell why nothing is found. */
  if (automatic || !reference->has_found) {
    fid_native_detect (reference->native, frame, &reference->no_tracks,
        detections);
    g_array_set_size (detections, 0);
  }

  for (guint i = 0; fid_codebook_get_families (reference->codebook) >> i; i++) {
    const FidDictionary *seen = statistics->families[i].dictionary;

    if ((!automatic || (seen && !seen->layout->reversed)) &&
        !detect_family (reference, i, &frame->image, detections, error))
      return FALSE;
  }

  reference->has_found |= detections->len > 0;
  return TRUE;
}
