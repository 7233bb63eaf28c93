/* arucodetect ! planarpose ! ekfangvel, fed by hand on the caller's thread.
 * It knows no Python, so it can run without the GIL. One thread at a time may
 * use a chain. */
#pragma once

#include "gst/python/channel.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

typedef struct _PythonChain PythonChain;

/* Takes the plugin from @plugin_file, or else from the registry. */
gboolean python_chain_init (const gchar *plugin_file, GError **error);

PythonChain *python_chain_new (GError **error);
void python_chain_free (PythonChain *chain);

/* The elements' own properties, as GParamSpec. Where two elements have the same
 * name, it stands for the first one's. */
GPtrArray *python_chain_list_properties (PythonChain *chain);
gboolean python_chain_set_property (PythonChain *chain, const gchar *name,
    const GValue *value);

/* These fail with the error that an element posts. The chain stays usable after
 * a frame that failed, and nothing refers to @channel after the call. */
gboolean python_chain_start (PythonChain *chain, GError **error);
gboolean python_chain_push (PythonChain *chain, const PythonChannel *channel,
    GstClockTime time, GError **error);

/* Finishes the frames that wait out a lag. */
void python_chain_drain (PythonChain *chain);
/* Ends all tracks, as a seek does, and counts frames from 0 again. */
void python_chain_rewind (PythonChain *chain);

/* The oldest finished frame, or NULL. @record borrows from it. */
GstBuffer *python_chain_pop_record (PythonChain *chain, FidRecord *record);
/* The text of the oldest warning or info message, or NULL. */
gchar *python_chain_pop_notice (PythonChain *chain);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PythonChain, python_chain_free)

G_END_DECLS
