#include "gst/elements/common/slow-source.h"

#include <math.h>

#define LEAST_RATE 10.0 /* fps */
#define JITTER_ALLOWANCE 1.05 /* so that a true 10 fps passes */
#define WINDOW 20 /* intervals */

/* Frames a second at the end of each window, and infinite before. The longest
 * interval is left out, since one outage does not make a camera slow. */
static gdouble
measure_rate (GstFiducialSlowSource *slow, GstClockTime time)
{
  GstClockTime span;

  if (!GST_CLOCK_TIME_IS_VALID (time))
    return INFINITY;
  if (slow->n_frames == 0 || time < slow->last)
    *slow = (GstFiducialSlowSource){ .first = time, .last = time };

  slow->longest_gap = MAX (slow->longest_gap, time - slow->last);
  slow->last = time;
  if (slow->n_frames++ < WINDOW)
    return INFINITY;

  slow->n_frames = 0;
  span = time - slow->first - slow->longest_gap;
  return span > 0 ? (WINDOW - 1.0) * GST_SECOND / span : INFINITY;
}

static gboolean
is_live (GstBaseTransform *trans)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (trans->sinkpad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

void
gst_fiducial_slow_source_check (GstFiducialSlowSource *slow,
    GstBaseTransform *trans, const GstVideoInfo *info, GstClockTime time)
{
  gdouble rate;

  if (slow->done)
    return;
  rate = measure_rate (slow, time);
  if (info->fps_n > 0)
    rate = fmin (rate, (gdouble) info->fps_n / info->fps_d);

  slow->done = rate * JITTER_ALLOWANCE < LEAST_RATE;
  if (slow->done && is_live (trans))
    GST_ELEMENT_WARNING (trans, STREAM, FORMAT,
        ("The camera gives only %.2g frames a second at %dx%d, which is too "
         "few to follow any but slow motion. Ask it for a smaller picture or "
         "for MJPEG, or add light",
            rate, info->width, info->height),
        (NULL));
}
