/* A pipeline that a benchmark feeds with frames. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define FEED_FPS 30

typedef struct _Feed Feed;

/* @chain follows a source of @caps, and has an ekfangvel named "gyro". */
Feed *feed_new (const gchar *caps, const gchar *chain);

/* Takes over the next frame and stamps it. Blocks while the chain is behind. */
void feed_push (Feed *feed, GstBuffer *frame);

/* Ends the stream, waits for that, and frees @feed. Gives the number of motions
 * that were being tracked, over all frames. An error ends the program. */
guint64 feed_finish (Feed *feed);

G_END_DECLS
