#pragma once

#include "gst/elements/common/brightness.h"
#include "gst/elements/common/gstfiducialcalibrated.h"
#include "gst/elements/common/slow-source.h"
#include "lib/track/capture-clock.h"
#include "lib/track/tracker.h"

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (arucodetect_debug);

typedef struct
{
  FidDetectorSettings detector;
  gchar *dictionary_file;
  FidLearnMode learn;
  FidDuplicateMode duplicates;
  gint64 readout_time, exposure_time; /* or -1, to learn them */
} GstArucoDetectSettings;

#define GST_TYPE_ARUCO_DETECT (gst_aruco_detect_get_type ())
G_DECLARE_FINAL_TYPE (GstArucoDetect, gst_aruco_detect, GST, ARUCO_DETECT,
    GstFiducialCalibrated)

struct _GstArucoDetect
{
  GstFiducialCalibrated parent;

  /* Under the object lock. */
  GstArucoDetectSettings settings;
  FidDictionary *own; /* from the file */
  gboolean changed;

  gint must_ask_boards; /* atomic */

  /* The streaming thread's. */
  FidDetector *detector;
  FidMarkerTracker *tracker;
  FidCaptureClock *clock;
  FidBoardGuide *guide; /* NULL without boards */
  GArray *chessboard_corners; /* of the last frame that was no duplicate */
  GstClockTime capture_time; /* of the last frame that was no duplicate */
  FidCamera camera; /* likewise */
  GstFiducialBrightness brightness;
  gboolean must_reset;
  gboolean told_interlaced;
  GstFiducialSlowSource slow;
};

G_END_DECLS
