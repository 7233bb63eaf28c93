/* Writes mappings of numbers and text in the three syntaxes of OpenCV's
 * FileStorage. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef enum
{
  FID_SYNTAX_YAML,
  FID_SYNTAX_JSON,
  FID_SYNTAX_XML,
} FidSyntax;

typedef struct
{
  GString *text;
  FidSyntax syntax;
  gboolean is_typed;
  guint depth;
} FidWriter;

/* With @is_typed it adds the header and the matrices' types that OpenCV needs,
 * and that plain YAML parsers refuse. */
FidWriter fid_writer_start (FidSyntax syntax, gboolean is_typed);
gchar *fid_writer_finish (FidWriter *self);

void fid_writer_open (FidWriter *self, const gchar *name);
void fid_writer_close (FidWriter *self, const gchar *name);

void fid_writer_add_integer (FidWriter *self, const gchar *name, gint64 value);
void fid_writer_add_number (FidWriter *self, const gchar *name,
    const gchar *format, gdouble value);

/* @word needs no escapes in any syntax. */
void fid_writer_add_word (FidWriter *self, const gchar *name,
    const gchar *word);

/* A comment in YAML, and otherwise the member "comment". */
void fid_writer_add_comment (FidWriter *self, const gchar *line);

void fid_writer_add_matrix (FidWriter *self, const gchar *name, guint rows,
    guint columns, const gdouble *values);

G_END_DECLS
