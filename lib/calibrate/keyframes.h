/* Keeps the best view of each position in which a stream shows the pattern. */
#pragma once

#include "lib/base/image.h"
#include "lib/calibrate/view.h"

G_BEGIN_DECLS

#define FID_KEYFRAMES_MAX_VIEWS 80

typedef struct _FidKeyframes FidKeyframes;

FidKeyframes *fid_keyframes_new (void);
void fid_keyframes_free (FidKeyframes *keyframes);

/* Takes @view, which was found in @image, @elapsed seconds after the one
 * before; 0 if that is not known. TRUE if it shows a new position. */
gboolean fid_keyframes_offer (FidKeyframes *keyframes, FidView *view,
    const FidImage *image, gdouble elapsed);

/* Whether a kept view needs the next frame, @interval seconds after the last,
 * for its velocity. */
gboolean fid_keyframes_want_frame (const FidKeyframes *keyframes,
    gdouble interval);

/* To be told of every frame, before it is offered. @view is NULL if it was not
 * searched or shows no pattern; @interval is 0 if it is not known. @diagonal is
 * the picture's. */
void fid_keyframes_follow (FidKeyframes *keyframes, const FidView *view,
    gdouble diagonal, gdouble interval);

/* Takes @view and keeps it, whatever it is like. */
void fid_keyframes_keep (FidKeyframes *keyframes, FidView *view);

/* The views, but for those that are far less sharp than most. They are valid
 * until the next view is added. */
GPtrArray *fid_keyframes_list (const FidKeyframes *keyframes);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidKeyframes, fid_keyframes_free)

G_END_DECLS
