/* Writing an indexed MCAP file of ROS 2 messages, from start to end with no
 * seeking. The format is specified at mcap.dev/spec.
 *
 * Each function appends the file's next bytes to @out, and none may be left
 * out. They are always whole records, so a file that stops after any call can
 * be read from its start. */
#pragma once

#include "lib/io/ros/messages.h"

G_BEGIN_DECLS

/* Each has two channels. A channel is remembered until the file ends. */
#define FID_MCAP_MAX_TARGETS 4096

/* Messages wait in a chunk for so many nanoseconds of their own time. */
#define FID_MCAP_CHUNK_DURATION 250000000

typedef struct _FidMcapWriter FidMcapWriter;

FidMcapWriter *fid_mcap_writer_new (GString *out);
void fid_mcap_writer_free (FidMcapWriter *self);

/* Takes the FidRosMessages of a frame, which may be none. FALSE if some were
 * left out because their targets are too many. */
gboolean fid_mcap_writer_add (FidMcapWriter *self, const GPtrArray *messages,
    guint64 time, GString *out);

/* Ends the file with its summary. Nothing may be added afterwards. */
void fid_mcap_writer_finish (FidMcapWriter *self, GString *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidMcapWriter, fid_mcap_writer_free)

G_END_DECLS
