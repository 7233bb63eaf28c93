/* --mavlink */
#include "gst/elements/common/records.h"
#include "gst/elements/common/wall-clock.h"
#include "gst/tool/measure/outputs/output.h"
#include "gst/tool/tool.h"
#include "lib/io/mavlink/link.h"

/* A file that is read this much too slowly is played on from there. */
#define MAX_LATENESS (FID_MAVLINK_MAX_AGE / 2)
#define MAX_SLEEP (100 * GST_MSECOND) /* so that Ctrl-C is noticed */

typedef struct
{
  FidMavlinkLink *link;
  GstFiducialWallClock wall_clock;
  guint64 origin; /* the wall-clock time of a file's time 0 */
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

static guint64
get_unix_time (void)
{
  return g_get_real_time () * GST_USECOND;
}

/* Plays a file as its camera saw it, and gives the wall-clock time of @time. */
static guint64
wait_until_due (Mavlink *self, guint64 time)
{
  GstClockTimeDiff wait =
      GST_CLOCK_DIFF (get_unix_time (), self->origin + time);

  if (wait < -MAX_LATENESS)
    self->origin = get_unix_time () - time;
  for (; wait > 0 && !tool_interrupted (); wait -= MAX_SLEEP)
    g_usleep (MIN (wait, MAX_SLEEP) / GST_USECOND);
  return self->origin + time;
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Mavlink *self = data;
  FidRecord record = { 0 };
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_UNDEFINED);
  gst_fiducial_record_from_buffer (&record, frame, &segment);
  if (m->live)
    record.unix_time =
        gst_fiducial_wall_clock_read (&self->wall_clock, NULL, frame, &segment);
  else if (m->repeatable && record.time != FID_RECORD_NONE)
    record.unix_time = wait_until_due (self, fid_mavlink_get_time (&record, 0));

  /* The answers to TIMESYNC are by the wall clock, so all times must be. */
  if (!record.unix_time)
    record.unix_time = get_unix_time ();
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
