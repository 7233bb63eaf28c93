/* What `fiducial measure` says of a photograph. */
#pragma once

#include <glib.h>
#include <stdio.h>

G_BEGIN_DECLS

/* A table of @poses, which are FidPoses. */
void tool_print_poses (const GArray *poses, FILE *stream);

G_END_DECLS
