/* Keeps the best view of each position in which a stream shows the pattern. */
#pragma once

#include "lib/base/image.h"
#include "lib/calibrate/view.h"

G_BEGIN_DECLS

#define FID_PICKER_MAX_VIEWS 80

typedef struct _FidPicker FidPicker;

FidPicker *fid_picker_new (void);
void fid_picker_free (FidPicker *picker);

/* Takes @view, which was found in @image, @elapsed seconds after the one
 * before; 0 if that is not known. TRUE if it shows a new position. */
gboolean fid_picker_offer (FidPicker *picker, FidView *view,
    const FidImage *image, gdouble elapsed);

/* Takes @view and keeps it, whatever it is like. */
void fid_picker_keep (FidPicker *picker, FidView *view);

/* The views, but for those that are far less sharp than most. They stay the
 * picker's, until the next is given to it. */
GPtrArray *fid_picker_list (const FidPicker *picker);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidPicker, fid_picker_free)

G_END_DECLS
