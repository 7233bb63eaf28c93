#include "lib/io/mavlink/notices.h"

void
fid_notices_tell (FidNotices *notices, FidNoticeLevel level,
    const gchar *format, ...)
{
  g_autofree gchar *raw = NULL;
  va_list arguments;
  gchar *text;

  va_start (arguments, format);
  raw = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  text = g_utf8_make_valid (raw, -1);

  if (!notices->told)
    notices->told =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (g_hash_table_add (notices->told, text))
    notices->func (level, text, notices->data);
}

void
fid_notices_clear (FidNotices *notices)
{
  g_clear_pointer (&notices->told, g_hash_table_unref);
}
