#include "convert.h"

#include <cstring>
#include <mcsim/error.hpp>

namespace mcsim {
namespace {

std::string utf8_of(SEXP text) {
  return cpp11::safe[Rf_translateCharUTF8](text);
}

Json nested_json(SEXP value, const std::string& key, Missing missing, int depth);

Json element_of(SEXP vector, R_xlen_t i, const std::string& key, Missing missing, int depth) {
  const int type = TYPEOF(vector);
  if (type == VECSXP) return nested_json(VECTOR_ELT(vector, i), key, missing, depth + 1);
  if (type == LGLSXP && LOGICAL_ELT(vector, i) != NA_LOGICAL) return LOGICAL_ELT(vector, i) != 0;
  if (type == INTSXP && INTEGER_ELT(vector, i) != NA_INTEGER) return INTEGER_ELT(vector, i);
  if (type == REALSXP && std::isfinite(REAL_ELT(vector, i)))
    return json_number(REAL_ELT(vector, i));
  if (type == REALSXP && missing == Missing::allowed) return REAL_ELT(vector, i);
  if (type == STRSXP && STRING_ELT(vector, i) != NA_STRING) return utf8_of(STRING_ELT(vector, i));
  throw InputError("'" + key + "' has a missing or infinite value; remove it");
}

Json nested_json(SEXP value, const std::string& key, Missing missing, int depth) {
  constexpr int kDeepest = 64;
  if (Rf_isNull(value) == TRUE) return {};
  if (!contains(std::array{LGLSXP, INTSXP, REALSXP, STRSXP, VECSXP}, TYPEOF(value)) ||
      Rf_isObject(value) == TRUE || depth > kDeepest) {
    throw InputError("'" + key + "' must be made of plain numbers, strings and lists; convert it");
  }
  const R_xlen_t size = Rf_xlength(value);
  const cpp11::sexp names = Rf_getAttrib(value, R_NamesSymbol);
  if (Rf_isNull(names) == TRUE) {
    if (size == 1 && TYPEOF(value) != VECSXP) return element_of(value, 0, key, missing, depth);
    Json list = Json::array();
    for (R_xlen_t i = 0; i < size; ++i) list.push_back(element_of(value, i, key, missing, depth));
    return list;
  }
  Json object = Json::object();
  for (R_xlen_t i = 0; i < size; ++i) {
    const std::string name = utf8_of(STRING_ELT(names, i));
    if (name.empty() || object.contains(name))
      throw InputError("'" + key + "' has an empty or repeated name; give each element its own");
    object[name] = element_of(value, i, name, missing, depth);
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

}  // namespace

Json json_of(SEXP value, Missing missing) {
  return nested_json(value, "", missing, 0);
}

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

}  // namespace mcsim
