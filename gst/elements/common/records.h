/* Between a buffer's metas and a record. */
#pragma once

#include "gst/meta/private.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Empty buffers with metas, whose offsets are the records' frame numbers. */
#define GST_FIDUCIAL_METAS_CAPS "application/x-fiducial-metas"

/* Fills in all but the frame's number and its Unix time; the size is left as it
 * is where no meta gives one. The lists are borrowed from @buffer. With no
 * @segment, its timestamps are the times. */
void gst_fiducial_record_from_buffer (FidRecord *record, GstBuffer *buffer,
    const GstSegment *segment);

GstBuffer *gst_fiducial_record_to_buffer (const FidRecord *record);

/* The timestamp at which its picture was taken, as its metas have it. */
GstClockTime gst_fiducial_buffer_get_capture_time (GstBuffer *buffer);

/* An empty buffer that does not keep the pixels of @frame alive. */
GstBuffer *gst_fiducial_buffer_copy_metas (GstBuffer *frame);

G_END_DECLS
