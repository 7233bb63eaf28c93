/* Copies a channel of any layout. */
#pragma once

#include "gst/python/channel.h"

G_BEGIN_DECLS

/* The same samples in @scratch, row by row and without gaps. */
PythonChannel python_channel_pack (const PythonChannel *channel,
    FidScratch *scratch);

G_END_DECLS
