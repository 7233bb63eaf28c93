#pragma once

#include <gst/gst.h>

#define GST_FIDUCIAL_API GST_API_EXPORT
