#include "gst/elements/ekfangvel/time.h"

#include "gst/meta/private.h"

/* What a buffer adds to the elapsed time if its timestamp stands still and the
 * caps have no frame rate. Without it, the lag would hold buffers for ever. */
#define STALLED_STEP (GST_SECOND / 30)

void
gst_ekfangvel_time_init (GstEkfAngVelTime *time)
{
  *time = (GstEkfAngVelTime){ .period = GST_CLOCK_TIME_NONE };
  gst_segment_init (&time->segment, GST_FORMAT_TIME);
}

void
gst_ekfangvel_time_set_caps (GstEkfAngVelTime *time, const GstCaps *caps)
{
  gint frames = 0, seconds = 0;

  if (gst_caps_get_size (caps) > 0)
    gst_structure_get_fraction (gst_caps_get_structure (caps, 0), "framerate",
        &frames, &seconds);
  time->period = frames > 0 && seconds > 0
      ? gst_util_uint64_scale_int_round (GST_SECOND, seconds, frames)
      : GST_CLOCK_TIME_NONE;
}

gboolean
gst_ekfangvel_time_set_segment (GstEkfAngVelTime *time,
    const GstSegment *segment)
{
  const GstSegment *old = &time->segment;
  gboolean continues = segment->format == old->format &&
      (segment->rate > 0) == (old->rate > 0) &&
      segment->applied_rate == old->applied_rate &&
      segment->start == old->start && segment->time == old->time;

  time->segment = *segment;
  return !continues;
}

gboolean
gst_ekfangvel_time_is_reversed (const GstEkfAngVelTime *time)
{
  return time->segment.rate * time->segment.applied_rate < 0;
}

static void
read_clocks (GstBuffer *buffer, gboolean use_reference, GstClockTime *clocks)
{
  const GstReferenceTimestampMeta *reference = use_reference
      ? gst_buffer_get_reference_timestamp_meta (buffer, NULL)
      : NULL;
  const GstFiducialPoseMeta *poses = gst_buffer_get_fiducial_pose_meta (buffer);

  clocks[GST_EKFANGVEL_CLOCK_REFERENCE] =
      reference ? reference->timestamp : GST_CLOCK_TIME_NONE;
  clocks[GST_EKFANGVEL_CLOCK_CAPTURE] =
      poses ? poses->capture_time : GST_CLOCK_TIME_NONE;
  clocks[GST_EKFANGVEL_CLOCK_BUFFER] = GST_BUFFER_PTS (buffer);
}

static gboolean
both_have (const GstEkfAngVelTime *time, const GstClockTime *now, gint clock)
{
  return GST_CLOCK_TIME_IS_VALID (time->last[clock]) &&
      GST_CLOCK_TIME_IS_VALID (now[clock]);
}

static GstClockTime
distance (GstClockTime a, GstClockTime b)
{
  return MAX (a, b) - MIN (a, b);
}

/* Only differences count, each on the best clock that both buffers carry. So a
 * clock can come and go without a jump. */
static gboolean
measure (const GstEkfAngVelTime *time, const GstClockTime *now,
    GstClockTime period, GstEkfAngVelTick *tick)
{
  gdouble applied = fabs (time->segment.applied_rate);

  for (gint clock = 0; clock < GST_EKFANGVEL_N_CLOCKS; clock++) {
    gboolean reference = clock == GST_EKFANGVEL_CLOCK_REFERENCE;
    gboolean falls = reference ? gst_ekfangvel_time_is_reversed (time)
                               : time->segment.rate < 0;

    if (!both_have (time, now, clock))
      continue;

    tick->duration = (reference ? 1 : applied) *
        (gdouble) distance (now[clock], time->last[clock]) / GST_SECOND;
    if (falls != (now[clock] < time->last[clock]))
      tick->duration = -tick->duration;
    return TRUE;
  }

  tick->guessed = TRUE;
  tick->duration = applied * (gdouble) period / GST_SECOND;
  return GST_CLOCK_TIME_IS_VALID (period);
}

static GstClockTime
stream_step (const GstEkfAngVelTime *time, const GstClockTime *now,
    GstClockTime period)
{
  const gint clock = GST_EKFANGVEL_CLOCK_BUFFER;

  if (both_have (time, now, clock) && now[clock] != time->last[clock])
    return distance (now[clock], time->last[clock]);
  return GST_CLOCK_TIME_IS_VALID (period) ? period : STALLED_STEP;
}

gboolean
gst_ekfangvel_time_step (GstEkfAngVelTime *time, GstBuffer *buffer,
    gboolean use_reference, GstEkfAngVelTick *tick)
{
  GstClockTime now[GST_EKFANGVEL_N_CLOCKS], period = time->period;

  if (!GST_CLOCK_TIME_IS_VALID (period) && GST_BUFFER_DURATION (buffer) > 0)
    period = GST_BUFFER_DURATION (buffer);

  read_clocks (buffer, use_reference, now);
  *tick = (GstEkfAngVelTick){ .lacks_reference = use_reference &&
        !GST_CLOCK_TIME_IS_VALID (now[GST_EKFANGVEL_CLOCK_REFERENCE]) };

  /* A duplicate frame may have a reference timestamp of its own. */
  if (time->running && both_have (time, now, GST_EKFANGVEL_CLOCK_CAPTURE) &&
      now[GST_EKFANGVEL_CLOCK_CAPTURE] ==
          time->last[GST_EKFANGVEL_CLOCK_CAPTURE] &&
      now[GST_EKFANGVEL_CLOCK_BUFFER] != time->last[GST_EKFANGVEL_CLOCK_BUFFER])
    now[GST_EKFANGVEL_CLOCK_REFERENCE] =
        time->last[GST_EKFANGVEL_CLOCK_REFERENCE];

  if (time->running) {
    if (!measure (time, now, period, tick))
      return FALSE;
    time->elapsed += stream_step (time, now, period);
  }
  time->running = TRUE;
  memcpy (time->last, now, sizeof (now));
  return TRUE;
}
