/* The frames that wait in ekfangvel for later ones to revise them. */
#pragma once

#include "lib/motion/estimate.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct _GstEkfAngVelQueue GstEkfAngVelQueue;

/* It owns its buffer and its estimates. */
typedef struct
{
  GstBuffer *buffer;
  GArray *estimates; /* FidEstimate */
  GstClockTime elapsed; /* see GstEkfAngVelTime */
} GstEkfAngVelFrame;

GstEkfAngVelQueue *gst_ekfangvel_queue_new (void);
void gst_ekfangvel_queue_free (GstEkfAngVelQueue *queue);
void gst_ekfangvel_queue_clear (GstEkfAngVelQueue *queue);
gboolean gst_ekfangvel_queue_is_empty (const GstEkfAngVelQueue *queue);
void gst_ekfangvel_queue_push (GstEkfAngVelQueue *queue,
    GstEkfAngVelFrame frame);

/* The rest need a queue that is not empty. */

/* Gives the newest frame's memory back to upstream. */
void gst_ekfangvel_queue_copy_newest (GstEkfAngVelQueue *queue);

/* Whether the oldest frame has waited long enough. */
gboolean gst_ekfangvel_queue_is_due (const GstEkfAngVelQueue *queue,
    GstClockTime lag, GstClockTime max_lag);

/* Takes out the oldest frame. Its buffer is writable, and has its motions and
 * its poses as the later frames show them. */
GstEkfAngVelFrame gst_ekfangvel_queue_pop (GstEkfAngVelQueue *queue,
    GstClockTime lag);

G_END_DECLS
