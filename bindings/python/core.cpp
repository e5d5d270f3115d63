// mcsim._core: a Job for Python, and what its worker processes need.

#include <pybind11/pybind11.h>

#include <mcsim/error.hpp>

#include "sim/embedding/channel.hpp"
#include "sim/embedding/job.hpp"

namespace py = pybind11;

namespace mcsim {
namespace {

py::object python_text(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

py::object to_python(const Json& json) {
  if (json.is_null()) return py::none();
  if (json.is_boolean()) return py::bool_(json.get<bool>());
  if (json.is_number_unsigned()) return py::int_(json.get<std::uint64_t>());
  if (json.is_number_integer()) return py::int_(json.get<std::int64_t>());
  if (json.is_number()) return py::float_(json.get<double>());
  if (json.is_string()) return python_text(json.get<std::string>());
  if (json.is_binary()) {
    const auto& bytes = json.get_binary();
    return py::bytes(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  }
  if (json.is_array()) {
    py::list list;
    for (const Json& element : json) list.append(to_python(element));
    return {std::move(list)};
  }
  py::dict dict;
  for (const auto& [key, value] : json.items()) dict[python_text(key)] = to_python(value);
  return {std::move(dict)};
}

template <class Value>
std::span<const Value> span_of(const py::buffer_info& buffer) {
  if (buffer.ndim != 1 || buffer.format != py::format_descriptor<Value>::format() ||
      (buffer.size > 1 && buffer.strides[0] != sizeof(Value)))
    throw py::type_error("an array must be a contiguous vector of float64 or int32");
  return {static_cast<const Value*>(buffer.ptr), static_cast<std::size_t>(buffer.size)};
}

HostArray view_of(const py::buffer_info& buffer) {
  return buffer.itemsize == sizeof(double) ? HostArray(span_of<double>(buffer))
                                           : HostArray(span_of<int>(buffer));
}

/// Unlike JSON's text, it keeps numbers that are not finite.
Json from_python(py::handle value) {
  if (py::isinstance<py::float_>(value)) return value.cast<double>();
  if (py::isinstance<py::bool_>(value)) return value.cast<bool>();
  if (py::isinstance<py::int_>(value)) return value.cast<std::int64_t>();
  if (py::isinstance<py::str>(value))
    return value.attr("encode")("utf-8", "replace").cast<std::string>();
  if (py::isinstance<py::list>(value)) {
    Json list = Json::array();
    for (const py::handle element : value) list.push_back(from_python(element));
    return list;
  }
  Json object = Json::object();
  for (const auto& [key, member] : value.cast<py::dict>())
    object[from_python(key).get<std::string>()] = from_python(member);
  return object;
}

Json reply_json(const py::dict& reply, const py::list& arrays) {
  Json json = from_python(reply);
  Json& all = json["arrays"] = Json::array();
  for (const py::handle array : arrays)
    all.push_back(array_json(view_of(array.cast<py::buffer>().request())));
  return json;
}

py::object worker_receive() {
  return to_python(Channel::of_worker().receive().value_or(Json()));
}

void worker_send(const py::dict& reply, const py::list& arrays) {
  Json json = reply_json(reply, arrays);
  Channel::of_worker().send(json);
}

/// Holds the arrays for as long as the job may read them.
class PythonJob {
 public:
  PythonJob(const std::string& request, const py::list& arrays)
      : job_(parse_json(request), hold(arrays)) {}

  // Not by a guard, whose destructor would abort a daemon thread that ends with the interpreter.
  bool wait(double seconds) {
    PyThreadState* state = PyEval_SaveThread();
    const bool ended = job_.wait(seconds);
    PyEval_RestoreThread(state);
    return ended;
  }
  void stop() {
    PyThreadState* state = PyEval_SaveThread();
    job_.stop();
    PyEval_RestoreThread(state);
  }
  [[nodiscard]] std::string progress() const { return job_.progress(); }
  py::object reply() { return to_python(job_.reply()); }
  py::object take_call() { return to_python(job_.calls().take()); }
  void answer_call(std::int64_t id, const py::dict& reply, const py::list& arrays) {
    job_.calls().answer(id, reply_json(reply, arrays));
  }

 private:
  std::vector<HostArray> hold(const py::list& arrays) {
    std::vector<HostArray> views;
    for (const py::handle array : arrays)
      views.push_back(view_of(buffers_.emplace_back(array.cast<py::buffer>().request())));
    return views;
  }

  std::vector<py::buffer_info> buffers_;
  Job job_;
};

}  // namespace
}  // namespace mcsim

PYBIND11_MODULE(_core, core) {
  using mcsim::PythonJob;
  py::register_local_exception<mcsim::InputError>(core, "RequestError");
  py::class_<PythonJob>(core, "Job")
      .def(py::init<const std::string&, const py::list&>())
      .def("wait", &PythonJob::wait)
      .def("stop", &PythonJob::stop)
      .def("progress", &PythonJob::progress)
      .def("reply", &PythonJob::reply)
      .def("take_call", &PythonJob::take_call)
      .def("answer_call", &PythonJob::answer_call);
  core.def("worker_receive", mcsim::worker_receive);
  core.def("worker_send", mcsim::worker_send);
}
