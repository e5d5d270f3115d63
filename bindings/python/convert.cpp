#include "convert.hpp"

#include <bit>

namespace mcsim {
namespace {

[[noreturn]] void refuse_type(const char* message) {
  PyErr_SetString(PyExc_TypeError, message);
  throw PythonError();
}

/// A number that a function of Python's returned, where -1 may stand for an error.
template <class Number>
Number unless_failed(Number number) {
  if (PyErr_Occurred() != nullptr) throw PythonError();
  return number;
}

std::string utf8_of(PyObject* text) {
  const Owned bytes = owned(PyUnicode_AsEncodedString(text, "utf-8", "replace"));
  return {PyBytes_AsString(bytes.get()), static_cast<std::size_t>(PyBytes_Size(bytes.get()))};
}

/// Python's buffers joined its stable interface only in 3.11, so this asks NumPy.
HostArray view_of(PyObject* array) {
  const Owned interface = owned(PyObject_GetAttrString(array, "__array_interface__"));
  const auto member = [&](const char* key) {
    return owned(PyMapping_GetItemString(interface.get(), key));
  };
  const Owned shape = member("shape");
  if (PyTuple_Size(shape.get()) == 1 && member("strides").get() == Py_None) {
    const std::size_t size = unless_failed(PyLong_AsSize_t(PyTuple_GetItem(shape.get(), 0)));
    const void* start =
        unless_failed(PyLong_AsVoidPtr(owned(PySequence_GetItem(member("data").get(), 0)).get()));
    const std::string type = utf8_of(member("typestr").get());
    const std::string order = std::endian::native == std::endian::little ? "<" : ">";
    if (type == order + "f8") return std::span(static_cast<const double*>(start), size);
    if (type == order + "i4") return std::span(static_cast<const int*>(start), size);
  }
  refuse_type("an array must be a contiguous vector of float64 or int32");
}

}  // namespace

Owned owned(PyObject* object) {
  if (object == nullptr) throw PythonError();
  return Owned(object);
}

Owned python_text(std::string_view bytes) {
  return owned(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

Owned to_python(const Json& json) {
  if (json.is_null()) return owned(Py_BuildValue(""));
  if (json.is_boolean()) return owned(PyBool_FromLong(json.get<bool>() ? 1 : 0));
  if (json.is_number_unsigned())
    return owned(PyLong_FromUnsignedLongLong(json.get<std::uint64_t>()));
  if (json.is_number_integer()) return owned(PyLong_FromLongLong(json.get<std::int64_t>()));
  if (json.is_number()) return owned(PyFloat_FromDouble(json.get<double>()));
  if (json.is_string()) return python_text(json.get_ref<const std::string&>());
  if (json.is_binary()) {
    const auto& bytes = json.get_binary();
    return owned(
        PyBytes_FromStringAndSize(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes)));
  }
  Owned all = owned(json.is_array() ? PyList_New(0) : PyDict_New());
  for (auto one = json.begin(); one != json.end(); ++one) {
    const Owned value = to_python(*one);
    unless_failed(json.is_array()
                      ? PyList_Append(all.get(), value.get())
                      : PyDict_SetItem(all.get(), python_text(one.key()).get(), value.get()));
  }
  return all;
}

Json from_python(PyObject* value) {
  if (PyFloat_Check(value)) return PyFloat_AsDouble(value);
  if (PyBool_Check(value)) return value == Py_True;
  if (PyLong_Check(value)) return unless_failed<std::int64_t>(PyLong_AsLongLong(value));
  if (PyUnicode_Check(value)) return utf8_of(value);
  if (PyList_Check(value)) {
    Json list = Json::array();
    for (Py_ssize_t k = 0; k < PyList_Size(value); ++k)
      list.push_back(from_python(PyList_GetItem(value, k)));
    return list;
  }
  if (!PyDict_Check(value))
    refuse_type("a reply must be made of numbers, strings, lists and dicts");
  Json object = Json::object();
  PyObject* key = nullptr;
  PyObject* member = nullptr;
  for (Py_ssize_t place = 0; PyDict_Next(value, &place, &key, &member) != 0;)
    object[utf8_of(key)] = from_python(member);
  return object;
}

std::vector<HostArray> views_of(PyObject* arrays) {
  std::vector<HostArray> views;
  for (Py_ssize_t k = 0; k < PyTuple_Size(arrays); ++k)
    views.push_back(view_of(PyTuple_GetItem(arrays, k)));
  return views;
}

}  // namespace mcsim
