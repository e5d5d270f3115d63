#pragma once

// Between Python's values and the JSON of a job, by the part of Python's interface that is the same
// from 3.9 on.

#define Py_LIMITED_API 0x03090000  // NOLINT(readability-identifier-naming)
#include <Python.h>

#include "sim/embedding/job.hpp"

namespace mcsim {

/// Python has set its own exception.
struct PythonError {};

struct Release {
  void operator()(PyObject* object) const { Py_DecRef(object); }
};
using Owned = std::unique_ptr<PyObject, Release>;

/// Of what a function of Python's returned. Throws PythonError if that failed.
Owned owned(PyObject* object);
/// Bytes that are not UTF-8 are replaced.
Owned python_text(std::string_view bytes);
Owned to_python(const Json& json);
/// Unlike JSON's text, it keeps numbers that are not finite.
Json from_python(PyObject* value);
/// Of a tuple of NumPy's vectors, which must outlive the views.
std::vector<HostArray> views_of(PyObject* arrays);

}  // namespace mcsim
