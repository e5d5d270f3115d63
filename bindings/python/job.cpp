// mcsim._core: a Job for Python, and what its worker processes need.

#include "convert.hpp"

#include <mcsim/error.hpp>

#include "sim/embedding/channel.hpp"

namespace mcsim {
namespace {

PyObject* request_error = nullptr;

/// Turns the work's exception into one of Python's.
template <class Work>
PyObject* for_python(const Work& work) {
  try {
    return work().release();
  } catch (const PythonError&) {
    return nullptr;
  } catch (const InputError& error) {
    PyErr_SetString(request_error, error.what());
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return nullptr;
}

template <class... Places>
void unpack_arguments(PyObject* arguments, const char* format, Places*... places) {
  if (PyArg_ParseTuple(arguments, format, places...) == 0) throw PythonError();
}

Json reply_json(PyObject* reply, PyObject* arrays) {
  Json json = from_python(reply);
  Json& all = json["arrays"] = Json::array();
  const Owned held = owned(PySequence_Tuple(arrays));
  for (const HostArray& array : views_of(held.get())) all.push_back(array_json(array));
  return json;
}

/// Holds the arrays for as long as the job may read them.
struct HeldJob {
  HeldJob(PyObject* request, PyObject* list)
      : arrays(owned(PySequence_Tuple(list))),
        job(parse_json(from_python(request).get<std::string>()), views_of(arrays.get())) {}

  Owned arrays;
  Job job;
};

struct JobObject {
  PyObject head;
  HeldJob* held;
};

HeldJob*& held_by(PyObject* self) {
  return reinterpret_cast<JobObject*>(self)->held;
}

PyObject* start_job(PyTypeObject* type, PyObject* arguments, PyObject* /*keywords*/) {
  return for_python([&] {
    PyObject* request = nullptr;
    PyObject* arrays = nullptr;
    unpack_arguments(arguments, "UO", &request, &arrays);
    Owned self = owned(PyType_GenericAlloc(type, 0));
    held_by(self.get()) = new HeldJob(request, arrays);
    return self;
  });
}

void end_job(PyObject* self) {
  const Owned type(PyObject_Type(self));
  delete held_by(self);
  PyObject_Free(self);
  Py_DecRef(type.get());  // the reference that each object has to its type
}

// These two let other threads run, but not by a guard, whose destructor would abort a daemon thread
// that ends with the interpreter.

Owned wait_for_job(PyObject* self, PyObject* arguments) {
  double seconds = 0;
  unpack_arguments(arguments, "d", &seconds);
  PyThreadState* state = PyEval_SaveThread();
  const bool ended = held_by(self)->job.wait(seconds);
  PyEval_RestoreThread(state);
  return to_python(ended);
}

Owned stop_job(PyObject* self, PyObject* /*arguments*/) {
  PyThreadState* state = PyEval_SaveThread();
  held_by(self)->job.stop();
  PyEval_RestoreThread(state);
  return to_python(nullptr);
}

Owned progress_of_job(PyObject* self, PyObject* /*arguments*/) {
  return python_text(held_by(self)->job.progress());
}

Owned reply_of_job(PyObject* self, PyObject* /*arguments*/) {
  return to_python(held_by(self)->job.reply());
}

Owned take_call(PyObject* self, PyObject* /*arguments*/) {
  return to_python(held_by(self)->job.calls().take());
}

Owned answer_call(PyObject* self, PyObject* arguments) {
  long long id = 0;
  PyObject* reply = nullptr;
  PyObject* arrays = nullptr;
  unpack_arguments(arguments, "LOO", &id, &reply, &arrays);
  held_by(self)->job.calls().answer(id, reply_json(reply, arrays));
  return to_python(nullptr);
}

Owned worker_receive(PyObject* /*module*/, PyObject* /*arguments*/) {
  return to_python(Channel::of_worker().receive().value_or(Json()));
}

Owned worker_send(PyObject* /*module*/, PyObject* arguments) {
  PyObject* reply = nullptr;
  PyObject* arrays = nullptr;
  unpack_arguments(arguments, "OO", &reply, &arrays);
  Json json = reply_json(reply, arrays);
  Channel::of_worker().send(json);
  return to_python(nullptr);
}

template <Owned (*Function)(PyObject*, PyObject*)>
PyMethodDef python_method(const char* name) {
  const PyCFunction call = [](PyObject* self, PyObject* arguments) {
    return for_python([&] { return Function(self, arguments); });
  };
  return {name, call, METH_VARARGS, nullptr};
}

Owned job_type() {
  static std::array methods{python_method<wait_for_job>("wait"),
                            python_method<stop_job>("stop"),
                            python_method<progress_of_job>("progress"),
                            python_method<reply_of_job>("reply"),
                            python_method<take_call>("take_call"),
                            python_method<answer_call>("answer_call"),
                            PyMethodDef{}};
  static std::array slots{PyType_Slot{Py_tp_new, reinterpret_cast<void*>(start_job)},
                          PyType_Slot{Py_tp_dealloc, reinterpret_cast<void*>(end_job)},
                          PyType_Slot{Py_tp_methods, methods.data()}, PyType_Slot{}};
  static PyType_Spec spec{"mcsim._core.Job", sizeof(JobObject), 0, Py_TPFLAGS_DEFAULT,
                          slots.data()};
  return owned(PyType_FromSpec(&spec));
}

Owned core_module() {
  static std::array functions{python_method<worker_receive>("worker_receive"),
                              python_method<worker_send>("worker_send"), PyMethodDef{}};
  static PyModuleDef definition{PyModuleDef_HEAD_INIT,
                                "mcsim._core",
                                nullptr,
                                -1,
                                functions.data(),
                                nullptr,
                                nullptr,
                                nullptr,
                                nullptr};
  Owned core = owned(PyModule_Create(&definition));
  request_error = owned(PyErr_NewException("mcsim._core.RequestError", nullptr, nullptr)).release();
  if (PyObject_SetAttrString(core.get(), "RequestError", request_error) != 0 ||
      PyObject_SetAttrString(core.get(), "Job", job_type().get()) != 0)
    throw PythonError();
  return core;
}

}  // namespace
}  // namespace mcsim

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): Python's name for it
PyMODINIT_FUNC PyInit__core() {
  return mcsim::for_python(mcsim::core_module);
}
