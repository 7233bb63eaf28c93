/* --mavlink */
#include "gst/elements/common/records.h"
#include "gst/tool/measure/outputs/output.h"
#include "gst/tool/tool.h"
#include "lib/io/mavlink/link.h"

typedef struct
{
  FidMavlinkLink *link;
} Mavlink;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->mavlink.address != NULL;
}

static void
print_notice (FidNoticeLevel level, const gchar *text, gpointer data)
{
  tool_notice ("%s%s", level == FID_NOTICE_WARNING ? "warning: " : "", text);
}

/* The heartbeat starts here, since a camera may be slow to give a frame. */
static gboolean
prepare (gpointer data, ToolMeasurement *m, GError **error)
{
  Mavlink *self = data;
  FidMavlinkSettings settings = m->options->mavlink.settings;

  settings.marker_size_is_given =
      tool_measure_options_get (m->options, "marker-size") != NULL;
  settings.board_is_given =
      tool_measure_options_get (m->options, "board") != NULL;
  self->link = fid_mavlink_link_open (m->options->mavlink.address, &settings,
      print_notice, NULL, error);
  return self->link != NULL;
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Mavlink *self = data;
  FidRecord record = { .unix_time = m->unix_time };

  gst_fiducial_record_from_buffer (&record, frame, NULL);
  fid_mavlink_link_send (self->link, &record);
  return TRUE;
}

static gboolean
finish (gpointer data, ToolMeasurement *m, GError **error)
{
  Mavlink *self = data;
  FidMavlinkCounts counts =
      fid_mavlink_link_close (g_steal_pointer (&self->link));

  tool_notice ("sent %" G_GUINT64_FORMAT
               " LANDING_TARGET and %" G_GUINT64_FORMAT
               " ODOMETRY messages, and dropped %" G_GUINT64_FORMAT,
      counts.landing_targets, counts.odometries, counts.dropped);
  if (m->live && counts.n_frames > 0)
    tool_notice ("they left %.0f ms after their frames' timestamps, on average",
        1e3 * counts.total_age / (gdouble) counts.n_frames);
  return TRUE;
}

static void
clear (gpointer data)
{
  Mavlink *self = data;

  if (self->link)
    fid_mavlink_link_close (self->link);
}

const ToolOutputClass tool_mavlink_output = {
  .size = sizeof (Mavlink),
  .is_wanted = is_wanted,
  .prepare = prepare,
  .take = take,
  .finish = finish,
  .clear = clear,
};
