/* Turns buffers' timestamps into the time that passed in front of the camera.
 */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* The clocks that a buffer may carry, the best first. */
typedef enum
{
  GST_EKFANGVEL_CLOCK_REFERENCE,
  GST_EKFANGVEL_CLOCK_CAPTURE, /* the pose meta's, which videorate leaves */
  GST_EKFANGVEL_CLOCK_BUFFER,
  GST_EKFANGVEL_N_CLOCKS,
} GstEkfAngVelClock;

typedef struct
{
  GstSegment segment;
  GstClockTime period; /* of the caps' frame rate, or none */
  gboolean running; /* there was a last buffer */
  GstClockTime last[GST_EKFANGVEL_N_CLOCKS];
  GstClockTime elapsed; /* of the stream, in either direction */
} GstEkfAngVelTime;

typedef struct
{
  gdouble duration; /* seconds; negative if time went against the playback */
  gboolean lacks_reference; /* although it was asked for */
  gboolean guessed; /* from the frame rate, for want of timestamps */
} GstEkfAngVelTick;

void gst_ekfangvel_time_init (GstEkfAngVelTime *time);
void gst_ekfangvel_time_set_caps (GstEkfAngVelTime *time, const GstCaps *caps);

/* TRUE if the new segment does not continue the last one's timeline. */
gboolean gst_ekfangvel_time_set_segment (GstEkfAngVelTime *time,
    const GstSegment *segment);

/* Whether playback runs against the time of the recording. */
gboolean gst_ekfangvel_time_is_reversed (const GstEkfAngVelTime *time);

/* FALSE if there is no telling how long after the last buffer this one is. */
gboolean gst_ekfangvel_time_step (GstEkfAngVelTime *time, GstBuffer *buffer,
    gboolean use_reference, GstEkfAngVelTick *tick);

G_END_DECLS
