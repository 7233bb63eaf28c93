/* The camera that `fiducial measure` has measured with. */
#pragma once

#include "gst/meta/private.h"
#include "gst/tool/tool.h"
#include "lib/track/learner.h"

G_BEGIN_DECLS

typedef struct
{
  GstFiducialCamera last; /* all 0 until a frame has brought one */
  gboolean was_known; /* the markers have given the focal length */
  gboolean changed; /* after that, the learning has started again */
} ToolMeasuredCamera;

void tool_measured_camera_update (ToolMeasuredCamera *camera,
    GstBuffer *buffer);

/* Such as "assumed" or "learnt from the markers". */
const gchar *tool_measured_camera_get_origin (
    const ToolMeasuredCamera *measured);

/* Names, such as "focal length", and their values in turn. */
GStrv tool_measured_camera_list_facts (const ToolMeasuredCamera *camera);

/* Whether there is enough to save. If not, the error says what to do. */
gboolean tool_measured_camera_check_learnt (const ToolMeasuredCamera *measured,
    GError **error);

/* Describes it to a person. */
void tool_measured_camera_print (const ToolMeasuredCamera *camera,
    FidLearnMode mode, FILE *stream);

/* Writes a calibration file. Where too little was learnt it fails, saying what
 * to do, and leaves an earlier file alone. */
gboolean tool_measured_camera_save (const ToolMeasuredCamera *camera,
    const gchar *path, GError **error);

G_END_DECLS
