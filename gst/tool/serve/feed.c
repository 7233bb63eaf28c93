#include "gst/tool/serve/feed.h"

#include "gst/elements/common/records.h"

#define MAX_WARNINGS 4

struct _ToolFeed
{
  /* The measuring thread's. */
  FidAdviser adviser;
  gdouble seconds;

  GMutex lock;
  ToolSnapshot latest; /* without the warnings and the history */
  gchar *warnings[MAX_WARNINGS + 1]; /* the newest first */
  ToolHistory history;
};

ToolFeed *
tool_feed_new (void)
{
  ToolFeed *feed = g_new0 (ToolFeed, 1);

  g_mutex_init (&feed->lock);
  feed->latest.advice = FID_ADVICE_NONE;
  return feed;
}

void
tool_feed_free (ToolFeed *feed)
{
  tool_snapshot_clear (&feed->latest);
  for (gint i = 0; i < MAX_WARNINGS; i++)
    g_free (feed->warnings[i]);
  tool_history_clear (&feed->history);
  g_mutex_clear (&feed->lock);
  g_free (feed);
}

static FidRecord
record_of (GstBuffer *frame, guint64 number)
{
  FidRecord record = { .frame = number };

  gst_fiducial_record_from_buffer (&record, frame, NULL);
  return record;
}

/* The frame is only referenced, as a sink does with its last sample. */
void
tool_feed_add_frame (ToolFeed *feed, GstBuffer *frame, GstCaps *caps,
    const ToolMeasuredCamera *camera)
{
  ToolSnapshot *latest = &feed->latest;
  FidRecord record = record_of (frame, latest->n_frames);
  FidAdvice advice = fid_adviser_advise (&feed->adviser, &record);
  gint64 now = g_get_monotonic_time ();
  gint64 interval = latest->n_frames > 0 ? now - latest->arrival : 0;
  GstSample *previous = latest->sample;
  ToolEntry *entry;

  if (record.time != FID_RECORD_NONE)
    feed->seconds = (gdouble) fid_record_real_time (&record) / GST_SECOND;
  else
    feed->seconds += (gdouble) interval / G_USEC_PER_SEC;
  entry = tool_entry_new (&record, feed->seconds);

  g_mutex_lock (&feed->lock);
  latest->n_frames++;
  latest->sample = gst_sample_new (frame, caps, NULL, NULL);
  latest->arrival = now;
  latest->interval = interval;
  latest->camera = *camera;
  latest->advice = advice;
  tool_history_add (&feed->history, entry);
  g_mutex_unlock (&feed->lock);

  g_clear_pointer (&previous, gst_sample_unref);
}

void
tool_feed_add_warning (ToolFeed *feed, const gchar *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&feed->lock);

  if (g_strv_contains ((const gchar *const *) feed->warnings, text))
    return;
  g_free (feed->warnings[MAX_WARNINGS - 1]);
  for (gint i = MAX_WARNINGS - 1; i > 0; i--)
    feed->warnings[i] = feed->warnings[i - 1];
  feed->warnings[0] = g_strdup (text);
}

void
tool_feed_end (ToolFeed *feed)
{
  g_mutex_lock (&feed->lock);
  feed->latest.ended = TRUE;
  g_mutex_unlock (&feed->lock);
}

ToolSnapshot
tool_feed_snapshot (ToolFeed *feed, guint64 from, gdouble span)
{
  ToolSnapshot snapshot;

  g_mutex_lock (&feed->lock);
  snapshot = feed->latest;
  if (snapshot.sample)
    gst_sample_ref (snapshot.sample);
  snapshot.warnings = g_strdupv (feed->warnings);
  snapshot.n_kept = feed->history.entries.length;
  snapshot.kept_seconds = tool_history_get_span (&feed->history);
  snapshot.entries = tool_history_get_last (&feed->history,
      snapshot.n_frames - MIN (from, snapshot.n_frames), span);
  g_mutex_unlock (&feed->lock);
  return snapshot;
}

ToolSnapshot
tool_feed_peek (ToolFeed *feed)
{
  return tool_feed_snapshot (feed, G_MAXUINT64, 0);
}

void
tool_snapshot_clear (ToolSnapshot *snapshot)
{
  g_clear_pointer (&snapshot->sample, gst_sample_unref);
  g_clear_pointer (&snapshot->warnings, g_strfreev);
  g_clear_pointer (&snapshot->entries, g_ptr_array_unref);
}

FidRecord
tool_snapshot_get_record (const ToolSnapshot *snapshot)
{
  if (!snapshot->sample)
    return (FidRecord){ 0 };
  return record_of (gst_sample_get_buffer (snapshot->sample),
      snapshot->n_frames - 1);
}
