/* Fits a regular clock to the frames' timestamps. Most cameras expose evenly
 * and are stamped unevenly: on arrival, or to the millisecond. Whether this one
 * does is for the poses to say; see FidNoise. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* All zeros to begin with. */
typedef struct
{
  gdouble period;
  gdouble jitter; /* of the last timestamp */
  gdouble residual; /* the recent mean size of that, in periods */
  gint n_steps;
} FidFrameClock;

/* Takes the time since the last frame, and returns how late this one is. */
gdouble fid_frame_clock_step (FidFrameClock *frame_clock, gdouble duration);

/* Frames that were held up, and are stamped on arrival, come in a burst. All
 * zeros to begin with. */
typedef struct
{
  gdouble period; /* before the hold-up */
  gdouble owed; /* the time that is yet to be made up */
  gboolean bursting;
} FidBacklog;

/* Takes the time since the last frame, before @frame_clock does. TRUE if the
 * step is part of a burst, and so says nothing of the exposures. */
gboolean fid_backlog_step (FidBacklog *backlog,
    const FidFrameClock *frame_clock, gdouble duration);

G_END_DECLS
