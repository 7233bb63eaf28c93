/* All that passes from the measuring thread to the server's. Its lock is held
 * only to copy references, so neither waits for the other's work. */
#pragma once

#include "gst/tool/measure/camera.h"
#include "gst/tool/serve/history.h"
#include "lib/draw/advice.h"

G_BEGIN_DECLS

typedef struct _ToolFeed ToolFeed;

typedef struct
{
  guint64 n_frames;
  GstSample *sample; /* the last frame; NULL before the first */
  gint64 arrival; /* its monotonic time */
  gint64 interval; /* microseconds from the one before */
  gboolean ended;

  ToolMeasuredCamera camera;
  FidAdvice advice;
  GStrv warnings; /* the elements' last few */

  guint n_kept; /* records */
  gdouble kept_seconds;
  GPtrArray *entries; /* those of them that were asked for */
} ToolSnapshot;

ToolFeed *tool_feed_new (void);
void tool_feed_free (ToolFeed *feed);

void tool_feed_add_frame (ToolFeed *feed, GstBuffer *frame, GstCaps *caps,
    const ToolMeasuredCamera *camera);
void tool_feed_add_warning (ToolFeed *feed, const gchar *text);
void tool_feed_end (ToolFeed *feed);

/* Its entries are those from frame number @from on, up to @span seconds old. */
ToolSnapshot tool_feed_snapshot (ToolFeed *feed, guint64 from, gdouble span);

/* The same, with no entries. */
ToolSnapshot tool_feed_peek (ToolFeed *feed);

void tool_snapshot_clear (ToolSnapshot *snapshot);

/* The last frame's, if there is one. Its lists belong to @snapshot. */
FidRecord tool_snapshot_get_record (const ToolSnapshot *snapshot);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolSnapshot, tool_snapshot_clear)

G_END_DECLS
