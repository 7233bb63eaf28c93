#include "gst/elements/arucodetect/messages.h"

#include "lib/camera/intrinsics.h"
#include "lib/motion/timing/clock-recovery.h"

#define GST_CAT_DEFAULT arucodetect_debug

/* The detail tells a program why there are no markers. */
#define WARN_LEFT_OUT(self, domain, code, reason, text) \
  GST_ELEMENT_WARNING_WITH_DETAILS (self, domain, code, text, (NULL), \
      ("left-out", G_TYPE_STRING, reason, NULL))

void
gst_aruco_detect_post_events (GstArucoDetect *self,
    const FidDetectorEvents *events)
{
  if (events->dictionaries)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("dictionary-found", "dictionary", G_TYPE_STRING,
                events->dictionaries, NULL)));
  if (events->fitting)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "dictionary",
        ("The markers in view are not of the dictionary that is set; "
         "dictionary=%s fits them",
            events->fitting));
  if (events->inverted)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "inverted",
        ("The markers in view are white on black; inverted=true finds them"));
  if (events->unknown)
    WARN_LEFT_OUT (self, RESOURCE, SETTINGS, "unknown",
        ("Square markers are in view, but none decodes. They may be of a "
         "dictionary that is not built in; give its codes with "
         "dictionary-file"));
  if (events->mirrored)
    WARN_LEFT_OUT (self, STREAM, FORMAT, "mirrored",
        ("The picture looks mirrored, so its markers are left out. Turn the "
         "camera's mirroring off, or add videoflip video-direction=horiz"));
  if (events->crowded)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("More than %d markers are in view; the largest are kept",
            FID_DETECTOR_MAX_MARKERS),
        (NULL));
}

void
gst_aruco_detect_post_timing (GstArucoDetect *self,
    const FidCaptureEvents *events)
{
  if (events->duplicates)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The video repeats frames, so each picture is measured once. If the "
         "markers really move in steps, set duplicate-frames=none"),
        (NULL));
  if (events->bunches)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, (FID_BUNCHES_WARNING), (NULL));
}

void
gst_aruco_detect_post_learning (GstArucoDetect *self, const FidCamera *given,
    const FidLearnerEvents *events, const FidCamera *camera)
{
  if (events->learnt)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("camera-learnt", "fx", G_TYPE_DOUBLE, camera->fx,
                "fy", G_TYPE_DOUBLE, camera->fy, "cx", G_TYPE_DOUBLE,
                camera->cx, "cy", G_TYPE_DOUBLE, camera->cy, "focal-sigma",
                G_TYPE_DOUBLE, fid_intrinsics_focal_sigma (camera), NULL)));
  if (events->contradiction > 0)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("The calibration has a focal length of %.0f pixels, but the markers "
         "show one of %.0f. It may be for another camera, zoom or resolution",
            given->fx, events->contradiction),
        (NULL));
}
