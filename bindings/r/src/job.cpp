// A Job for R.

#include "sim/embedding/job.hpp"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include <cpp11.hpp>
#include <cpp11/declarations.hpp>
#include <cstring>
#include <mcsim/error.hpp>

namespace mcsim {
namespace {

std::string utf8_of(SEXP text) {
  return cpp11::safe[Rf_translateCharUTF8](text);
}

Json json_of(SEXP value, const std::string& key, int depth);

Json element_of(SEXP vector, R_xlen_t i, const std::string& key, int depth) {
  const int type = TYPEOF(vector);
  if (type == VECSXP) return json_of(VECTOR_ELT(vector, i), key, depth + 1);
  if (type == LGLSXP && LOGICAL_ELT(vector, i) != NA_LOGICAL) return LOGICAL_ELT(vector, i) != 0;
  if (type == INTSXP && INTEGER_ELT(vector, i) != NA_INTEGER) return INTEGER_ELT(vector, i);
  if (type == REALSXP && std::isfinite(REAL_ELT(vector, i)))
    return json_number(REAL_ELT(vector, i));
  if (type == STRSXP && STRING_ELT(vector, i) != NA_STRING) return utf8_of(STRING_ELT(vector, i));
  throw InputError("'" + key + "' has a missing or infinite value; remove it");
}

/// A vector with names becomes an object, any other a list, and one of length 1 its value.
Json json_of(SEXP value, const std::string& key, int depth) {
  constexpr int kDeepest = 64;
  if (Rf_isNull(value) == TRUE) return {};
  if (!contains(std::array{LGLSXP, INTSXP, REALSXP, STRSXP, VECSXP}, TYPEOF(value)) ||
      Rf_isObject(value) == TRUE || depth > kDeepest) {
    throw InputError("'" + key + "' must be made of plain numbers, strings and lists; convert it");
  }
  const R_xlen_t size = Rf_xlength(value);
  const cpp11::sexp names = Rf_getAttrib(value, R_NamesSymbol);
  if (Rf_isNull(names) == TRUE) {
    if (size == 1 && TYPEOF(value) != VECSXP) return element_of(value, 0, key, depth);
    Json list = Json::array();
    for (R_xlen_t i = 0; i < size; ++i) list.push_back(element_of(value, i, key, depth));
    return list;
  }
  Json object = Json::object();
  for (R_xlen_t i = 0; i < size; ++i) {
    const std::string name = utf8_of(STRING_ELT(names, i));
    if (name.empty() || object.contains(name))
      throw InputError("'" + key + "' has an empty or repeated name; give each element its own");
    object[name] = element_of(value, i, name, depth);
  }
  return object;
}

template <class Vector, class Convert>
cpp11::sexp vector_of(const Json& list, const Convert& convert) {
  Vector vector(static_cast<R_xlen_t>(list.size()));
  R_xlen_t i = 0;
  for (const Json& element : list) vector[i++] = convert(element);
  return static_cast<SEXP>(vector);
}

/// A list of values of one type becomes a vector, with NA for null and for NaN. Bytes are doubles.
cpp11::sexp to_r(const Json& json) {
  if (json.is_null()) return R_NilValue;
  if (json.is_binary()) {
    const auto& bytes = json.get_binary();
    cpp11::writable::doubles numbers(static_cast<R_xlen_t>(bytes.size() / sizeof(double)));
    std::memcpy(REAL(numbers.data()), bytes.data(), bytes.size());
    return static_cast<SEXP>(numbers);
  }
  if (json.is_primitive()) return to_r(Json::array({json}));
  const auto is_all = [&](bool (Json::*is_type)() const noexcept) {
    return json.is_array() && std::all_of(json.begin(), json.end(), [&](const Json& element) {
             return element.is_null() || (element.*is_type)();
           });
  };
  if (is_all(&Json::is_string)) {
    return vector_of<cpp11::writable::strings>(json, [](const Json& text) {
      return text.is_null() ? cpp11::r_string(NA_STRING) : cpp11::r_string(text.get<std::string>());
    });
  }
  if (is_all(&Json::is_number)) {
    return vector_of<cpp11::writable::doubles>(json, [](const Json& number) {
      return number.is_null() || std::isnan(number.get<double>()) ? NA_REAL : number.get<double>();
    });
  }
  if (is_all(&Json::is_boolean)) {
    return vector_of<cpp11::writable::logicals>(json, [](const Json& flag) {
      return flag.is_null() ? cpp11::r_bool(NA_LOGICAL) : cpp11::r_bool(flag.get<bool>());
    });
  }
  cpp11::sexp list = vector_of<cpp11::writable::list>(json, to_r);
  if (json.is_array()) return list;
  Json names = Json::array();
  for (const auto& item : json.items()) names.push_back(item.key());
  list.names() = to_r(names);
  return list;
}

std::vector<HostArray> views_of(const cpp11::list& arrays) {
  std::vector<HostArray> views;
  for (SEXP array : arrays) {
    const auto size = static_cast<std::size_t>(Rf_xlength(array));
    views.push_back(TYPEOF(array) == REALSXP
                        ? HostArray(std::span(cpp11::safe[REAL_RO](array), size))
                        : HostArray(std::span(cpp11::safe[INTEGER_RO](array), size)));
  }
  return views;
}

/// One line of the console, which is wiped at the end.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (width_ > 0) REprintf("\r%*s\r", width_, "");
  }

  void show(const std::string& text) {
    width_ = std::max(width_, static_cast<int>(text.size()));
    if (width_ > 0) REprintf("\r%-*s", width_, text.c_str());
  }

 private:
  int width_ = 0;
};

Json reply_to(SEXP request, const cpp11::list& arrays, bool shows_progress) {
  try {
    Job job(json_of(request, "", 0), views_of(arrays));
    ProgressLine line;
    while (!job.wait()) {
      cpp11::check_user_interrupt();  // It throws, and so stops the job before R goes on.
      if (shows_progress) line.show(job.progress());
    }
    return job.reply();
  } catch (const InputError& error) {
    return {{"error", error.what()}, {"cause", "input"}};
  }
}

SEXP run_job(SEXP request, SEXP arrays, SEXP shows_progress) {
  BEGIN_CPP11
  return to_r(reply_to(request, arrays, cpp11::as_cpp<bool>(shows_progress)));
  END_CPP11
}

}  // namespace
}  // namespace mcsim

extern "C" attribute_visible void R_init_mcsim(DllInfo* library) {
  static const std::array<R_CallMethodDef, 2> kMethods{
      {{"run_job", reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(&mcsim::run_job)), 3},
       {}}};
  R_registerRoutines(library, nullptr, kMethods.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
