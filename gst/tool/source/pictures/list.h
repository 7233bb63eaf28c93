/* The files of a folder or of numbered pictures, in order. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Whether @path ends as a picture's does. */
gboolean tool_picture_has_extension (const gchar *path);

/* Whether @input is a folder, or a pattern such as f%04d.png or f*.png. */
gboolean tool_picture_list_is_named_by (const gchar *input);

/* The paths of its pictures, sorted. Fails if there is none. */
GStrv tool_picture_list_find (const gchar *input, GError **error);

/* @inputs, with each folder's pictures in its place, as photographs. With a
 * @frame_rate other than 0, folders are videos and stay as they are. */
GStrv tool_picture_list_expand (GStrv inputs, gdouble frame_rate,
    GError **error);

/* Puts f2 before f10. */
void tool_picture_list_sort (GStrv paths);

/* Leaves those with the commonest extension, and says so if others go. */
void tool_picture_list_keep_one_type (GStrv paths);

/* Each picture's frame, from 0. Where most of the names' numbers rise by one,
 * the frames of missing numbers are left out, with a remark. */
guint64 *tool_picture_list_number (GStrv paths);

G_END_DECLS
