/* The base of the elements that take a calibration. Set on any one of them, it
 * reaches those downstream as a meta and those upstream by a pad query. */
#pragma once

#include "gst/meta/private.h"

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

#define GST_TYPE_FIDUCIAL_CALIBRATED (gst_fiducial_calibrated_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstFiducialCalibrated, gst_fiducial_calibrated, GST,
    FIDUCIAL_CALIBRATED, GstBaseTransform)

/* A subclass that overrides change_state, query, sink_event or src_event must
 * chain up. Its properties are started along with those of this class. */
struct _GstFiducialCalibratedClass
{
  GstBaseTransformClass parent_class;
};

/* The camera for @buffer, whose picture has the given size. It is the first of:
 * a meta from undistort, the element's own calibration, any other calibrated
 * meta, a calibration downstream, any meta, and the assumed camera. A meta's
 * refinement of the same lens holds in any case, and so does its shutter if the
 * buffer has markers or the calibration has none. Attaching
 * it is up to the caller. FALSE, with an error posted, if the element's own
 * does not fit. For the streaming thread. */
gboolean gst_fiducial_calibrated_get_camera (GstFiducialCalibrated *self,
    GstBuffer *buffer, gint width, gint height, GstFiducialCamera *camera);

G_END_DECLS
