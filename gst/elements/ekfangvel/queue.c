#include "gst/elements/ekfangvel/queue.h"

#include "gst/meta/private.h"

/* Bounds the memory that max-lag takes, at about 12 kB a target and frame. */
#define MAX_WAITING_ESTIMATES 10000

/* A buffer that waits out the lag. */
typedef struct
{
  GstBuffer *buffer;
  GstClockTime elapsed;
} Held;

struct _GstEkfAngVelQueue
{
  GArray *held; /* Held, the oldest first */
  GPtrArray *estimates; /* one array for each of them */
};

GstEkfAngVelQueue *
gst_ekfangvel_queue_new (void)
{
  GstEkfAngVelQueue *queue = g_new (GstEkfAngVelQueue, 1);

  queue->held = g_array_new (FALSE, FALSE, sizeof (Held));
  queue->estimates =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  return queue;
}

void
gst_ekfangvel_queue_clear (GstEkfAngVelQueue *queue)
{
  for (guint i = 0; i < queue->held->len; i++)
    gst_buffer_unref (g_array_index (queue->held, Held, i).buffer);
  g_array_set_size (queue->held, 0);
  g_ptr_array_set_size (queue->estimates, 0);
}

void
gst_ekfangvel_queue_free (GstEkfAngVelQueue *queue)
{
  gst_ekfangvel_queue_clear (queue);
  g_array_unref (queue->held);
  g_ptr_array_unref (queue->estimates);
  g_free (queue);
}

gboolean
gst_ekfangvel_queue_is_empty (const GstEkfAngVelQueue *queue)
{
  return queue->held->len == 0;
}

void
gst_ekfangvel_queue_push (GstEkfAngVelQueue *queue, GstEkfAngVelFrame frame)
{
  Held held = { frame.buffer, frame.elapsed };

  g_array_append_val (queue->held, held);
  g_ptr_array_add (queue->estimates, frame.estimates);
}

/* A camera or a hardware decoder has few buffers, and stalls without them.
 * Nothing in a buffer tells: libcamera's pool declares no limit, and other
 * sources have no pool. So every frame that waits is copied. */
void
gst_ekfangvel_queue_copy_newest (GstEkfAngVelQueue *queue)
{
  Held *held = &g_array_index (queue->held, Held, queue->held->len - 1);
  g_autoptr (GstBuffer) original = held->buffer;
  GstMeta *parent;

  held->buffer = gst_buffer_copy_deep (original);
  if (!held->buffer) {
    held->buffer = g_steal_pointer (&original);
    return;
  }
  /* Early versions of GStreamer copy these too. */
  while ((parent = gst_buffer_get_meta (held->buffer,
              GST_PARENT_BUFFER_META_API_TYPE)) &&
      gst_buffer_remove_meta (held->buffer, parent))
    continue;
}

/* From the oldest held buffer to the one at @place. */
static GstClockTime
get_span (const GstEkfAngVelQueue *queue, guint place)
{
  const Held *held = (const Held *) queue->held->data;

  return held[place].elapsed - held[0].elapsed;
}

/* Those after the oldest. The motion is smoothed over the lag alone, so that it
 * does not depend on how long other targets keep the buffer waiting. */
static FidLaterFrames
get_later_frames (const GstEkfAngVelQueue *queue, GstClockTime lag)
{
  FidLaterFrames later = { (GArray **) queue->estimates->pdata + 1,
    queue->estimates->len - 1 };

  while (later.n_to_smooth < later.n_frames &&
      get_span (queue, later.n_to_smooth) < lag)
    later.n_to_smooth++;
  return later;
}

static void
revise_pose (GstBuffer *buffer, const FidEstimate *estimate,
    const FidLaterFrames *later)
{
  GstFiducialPoseMeta *meta = gst_buffer_get_fiducial_pose_meta (buffer);

  for (guint i = 0; meta && i < meta->poses->len; i++) {
    FidPose *pose = &g_array_index (meta->poses, FidPose, i);

    if (g_str_equal (pose->target, fid_estimate_get_target (estimate))) {
      fid_estimate_revise_pose (estimate, later, pose);
      return;
    }
  }
}

gboolean
gst_ekfangvel_queue_is_due (const GstEkfAngVelQueue *queue, GstClockTime lag,
    GstClockTime max_lag)
{
  GstClockTime waited = get_span (queue, queue->held->len - 1);
  const GArray *estimates = queue->estimates->pdata[0];
  FidLaterFrames later = get_later_frames (queue, 0);

  if (waited < lag)
    return FALSE;
  if (waited >= max_lag ||
      (guint64) queue->held->len * estimates->len >= MAX_WAITING_ESTIMATES)
    return TRUE;
  for (guint i = 0; i < estimates->len; i++)
    if (fid_estimate_is_open (&g_array_index (estimates, FidEstimate, i),
            &later))
      return FALSE;
  return TRUE;
}

GstEkfAngVelFrame
gst_ekfangvel_queue_pop (GstEkfAngVelQueue *queue, GstClockTime lag)
{
  Held held = g_array_index (queue->held, Held, 0);
  GstBuffer *buffer = gst_buffer_make_writable (held.buffer);
  const GArray *estimates = queue->estimates->pdata[0];
  FidLaterFrames later = get_later_frames (queue, lag);
  GArray *motions = gst_buffer_add_fiducial_motion_meta (buffer)->motions;

  for (guint i = 0; i < estimates->len; i++) {
    const FidEstimate *estimate = &g_array_index (estimates, FidEstimate, i);
    FidMotion motion = fid_estimate_report (estimate, &later);

    if (later.n_frames > 0 && estimate->ambiguity > 0)
      revise_pose (buffer, estimate, &later);
    g_array_append_val (motions, motion);
  }

  g_array_remove_index (queue->held, 0);
  return (GstEkfAngVelFrame){ buffer,
    g_ptr_array_steal_index (queue->estimates, 0), held.elapsed };
}
