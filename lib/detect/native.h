/* Our own detector: follows the markers that it knows, and searches for more.
 */
#pragma once

#include "lib/detect/detector.h"
#include "lib/detect/dictionary-statistics.h"
#include "lib/detect/tracks.h"

G_BEGIN_DECLS

typedef struct _FidNative FidNative;

/* @codebook must outlive it. */
FidNative *fid_native_new (const FidDetectorSettings *settings,
    const FidCodebook *codebook);
void fid_native_free (FidNative *native);

/* Makes the next frame's search a full one. */
void fid_native_reset (FidNative *native);

/* Fills the empty @detections, of which there may be more than the limit. Reads
 * @tracks, and leaves updating them to the caller. */
void fid_native_detect (FidNative *native, const FidFrame *frame,
    FidMarkerTracks *tracks, GArray *detections);

const FidDictionaryStatistics *fid_native_get_statistics (
    const FidNative *native);

G_END_DECLS
