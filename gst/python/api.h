/* Python's stable ABI, so that one build serves every version from 3.10 on. */
#pragma once

#define Py_LIMITED_API 0x030A0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <glib.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PyObject, Py_DecRef)

/* Names from users' files may hold any bytes. */
static inline PyObject *
python_text_new (const gchar *text)
{
  return PyUnicode_DecodeUTF8 (text, (Py_ssize_t) strlen (text), "replace");
}
