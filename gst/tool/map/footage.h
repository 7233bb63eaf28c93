/* What the inputs of `fiducial map` have shown. */
#pragma once

#include "gst/meta/private.h"
#include "lib/map/keyframes.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

typedef struct
{
  FidMapKeyframes *keyframes; /* NULL until a frame has come */
  GstFiducialCamera
      camera; /* the last that a frame brought, or an assumed one */
  guint64 n_frames;
  gboolean stopped_camera; /* Ctrl-C has ended a live input */
} ToolFootage;

/* Fails if the frame is of another size than the first. */
gboolean tool_footage_add (ToolFootage *footage, const FidRecord *record,
    GError **error);
void tool_footage_end_input (ToolFootage *footage);

/* @share is how much of input @name is read. Where it is negative, @name may be
 * any remark. */
void tool_footage_show_progress (const ToolFootage *footage, const gchar *name,
    gdouble share);

void tool_footage_clear (ToolFootage *footage);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolFootage, tool_footage_clear)

G_END_DECLS
