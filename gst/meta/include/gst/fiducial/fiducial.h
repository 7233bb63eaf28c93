/* The metas of the fiducial elements. Include this file alone. */
#pragma once

#include <gst/fiducial/camera-meta.h>
#include <gst/fiducial/marker-meta.h>
#include <gst/fiducial/motion-meta.h>
#include <gst/fiducial/pose-meta.h>
