/* What the user is told. Each text is told once, so that it may be offered at
 * every frame; texts must therefore be of a bounded variety. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef enum
{
  FID_NOTICE_INFO,
  FID_NOTICE_WARNING,
} FidNoticeLevel;

typedef void (
    *FidNoticeFunc) (FidNoticeLevel level, const gchar *text, gpointer data);

typedef struct
{
  FidNoticeFunc func;
  gpointer data;
  GHashTable *told; /* NULL at first */
} FidNotices;

void fid_notices_tell (FidNotices *notices, FidNoticeLevel level,
    const gchar *format, ...) G_GNUC_PRINTF (3, 4);
void fid_notices_clear (FidNotices *notices);

G_END_DECLS
