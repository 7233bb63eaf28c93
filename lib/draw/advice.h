/* How well the camera is known, and what a marker must do to teach the rest. */
#pragma once

#include "lib/model/marker.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

typedef enum
{
  FID_CAMERA_ASSUMED,
  FID_CAMERA_BEING_LEARNT,
  FID_CAMERA_KNOWN,
} FidCameraState;

/* The first that is needed is given. */
typedef enum
{
  FID_ADVICE_SHOW,
  FID_ADVICE_COME_CLOSER,
  FID_ADVICE_TILT,
  FID_ADVICE_MOVE,
  FID_ADVICE_LEAVE_CENTRE,
  FID_ADVICE_GO_ON,
  FID_ADVICE_SPEED_UP, /* for the readout */
  FID_ADVICE_NONE,
} FidAdvice;

/* What the markers have done of late. It starts as all zeros. */
typedef struct
{
  guint64 time; /* of the last record */
  gdouble credit[FID_ADVICE_GO_ON]; /* seconds until each is needed again */
  FidMarker anchor; /* a marker, as it was when it had last moved */
} FidAdviser;

FidCameraState fid_camera_state (const FidRecord *record);

/* Takes in the next frame. */
FidAdvice fid_adviser_advise (FidAdviser *adviser, const FidRecord *record);

/* NULL for FID_ADVICE_NONE. */
const gchar *fid_advice_text (FidAdvice advice);

G_END_DECLS
