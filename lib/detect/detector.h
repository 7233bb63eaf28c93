/* Finds the markers in the frames of one stream. */
#pragma once

#include "lib/base/image.h"
#include "lib/camera/camera.h"
#include "lib/detect/decode/codebook.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

#define FID_DETECTOR_MAX_MARKERS 1024

typedef enum
{
  FID_DETECTOR_NATIVE,
  FID_DETECTOR_OPENCV,
} FidDetectorKind;

typedef struct
{
  FidDetectorKind kind;
  gchar *dictionaries; /* names joined by commas; NULL or "auto" for any */
  gchar *ids; /* like "3,10-19"; NULL for all */
  gboolean inverted; /* white on black as well */
  gboolean inverted_is_set; /* or "auto" finds those in any case */
  gboolean tracking;
  guint n_threads; /* 0 for one for each processor */
} FidDetectorSettings;

/* May add FidDetections of @codebook's markers to a frame's decoded ones. They
 * then get their tracks as those do. */
typedef void (*FidExtendFunc) (GArray *detections, const FidCodebook *codebook,
    gdouble time, gpointer data);

/* May change a frame's FidDetections, and add those of missing tracks. @time is
 * the frame's, or stands in for it. */
typedef void (*FidReviseFunc) (GArray *detections, gdouble time, gpointer data);

typedef struct
{
  FidImage image;
  const FidCamera *camera; /* NULL where the lens is unknown */
  gdouble time; /* seconds; NAN where unknown */
  FidReviseFunc revise; /* may be NULL */
  gpointer data;
  FidExtendFunc extend; /* may be NULL */
} FidFrame;

/* What a frame has brought to light. Each is told once, and the strings last
 * until the next call. */
typedef struct
{
  const gchar *dictionaries; /* under "auto": those now in view */
  const gchar *fitting; /* the dictionary in view, where the wanted is not */
  gboolean inverted; /* the wanted markers are white on black */
  gboolean unknown; /* markers are in view, but of no dictionary that we have */
  gboolean mirrored;
  gboolean crowded; /* past the limit: the largest markers were kept */
} FidDetectorEvents;

typedef struct _FidDetector FidDetector;

/* It must be configured before use. */
FidDetector *fid_detector_new (void);
void fid_detector_free (FidDetector *detector);

/* Takes over @own, a dictionary that replaces "auto" or joins the named ones;
 * it may be NULL. Tracks go on. A failure changes nothing. */
gboolean fid_detector_configure (FidDetector *detector,
    const FidDetectorSettings *settings, FidDictionary *own, GError **error);

/* Whether markers are looked for where they were heading. */
gboolean fid_detector_is_tracking (const FidDetector *detector);

/* Says that the next frame does not follow from the last. */
void fid_detector_reset (FidDetector *detector);

/* Appends FidMarkers to @markers. Only OpenCV's detector can fail. */
gboolean fid_detector_detect (FidDetector *detector, const FidFrame *frame,
    GArray *markers, FidDetectorEvents *events, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidDetector, fid_detector_free)

G_END_DECLS
