/* Grey frames in the one form that videoconvert gets right. */
#pragma once

#include "gst/elements/common/brightness.h"

G_BEGIN_DECLS

/* Takes @sample. One in colour is given back as it is. */
GstSample *tool_normalise_grey (GstFiducialBrightness *brightness,
    GstSample *sample);

G_END_DECLS
