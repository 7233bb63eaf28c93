/* The sizes of lone markers, by id. */
#pragma once

#include "lib/model/id-list.h"

G_BEGIN_DECLS

typedef struct
{
  FidIdRange ids;
  gdouble size; /* metres */
} FidSizeRange;

#define FID_LENGTH_EXAMPLES "0.1, 100mm, 10cm or 4in"

/* Reads a finite number of metres, or of the unit that follows it. */
gboolean fid_parse_length (const gchar *text, gdouble *metres);

/* Fails, naming @what, unless @length is one that a print can have. */
gboolean fid_check_length (gdouble length, const gchar *what, GError **error);

/* Makes an array of FidSizeRange of a list such as "7=0.05,10-19=0.2". */
GArray *fid_sizes_parse (const gchar *text, GError **error);

/* @sizes may be NULL. */
gdouble fid_sizes_lookup (const GArray *sizes, gint id, gdouble fallback);

G_END_DECLS
