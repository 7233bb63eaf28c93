/* Walks a record as the tree that its JSON has, so that all forms of that tree
 * have the same fields. */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

typedef enum
{
  FID_CONTAINER_OBJECT,
  FID_CONTAINER_LIST,
} FidContainer;

/* How deeply containers nest: a record, its markers, one of them, its corners
 * and one of those. */
#define FID_RECORD_DEPTH 5

/* Begin a struct of your own with this. @key is a static string, or NULL in
 * a list and for the record itself. */
typedef struct _FidRecordVisitor FidRecordVisitor;
struct _FidRecordVisitor
{
  void (*begin) (FidRecordVisitor *self, const gchar *key, FidContainer kind);
  void (*end) (FidRecordVisitor *self, FidContainer kind);
  void (*null) (FidRecordVisitor *self, const gchar *key);
  void (*flag) (FidRecordVisitor *self, const gchar *key, gboolean flag);
  void (*count) (FidRecordVisitor *self, const gchar *key, guint64 count);
  void (*number) (FidRecordVisitor *self, const gchar *key, gdouble finite);
  void (*time) (FidRecordVisitor *self, const gchar *key, guint64 nanoseconds);
  void (*text) (FidRecordVisitor *self, const gchar *key, const gchar *text);
};

void fid_record_visit (const FidRecord *record, FidRecordVisitor *visitor);

G_END_DECLS
