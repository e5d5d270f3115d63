#include "sim/embedding/requests.hpp"

namespace mcsim {

Eigen::ArrayXd Request::numbers(const Field& place) const {
  const auto values = array<double>(place);
  return Eigen::ArrayXd::Map(values.data(), std::ssize(values));
}

Factor Request::factor(const Field& field) const {
  const auto codes = array<int>(field.at("codes"));
  Factor labels{{codes.begin(), codes.end()}, texts_of(field, "levels")};
  for (int& code : labels.codes) code = std::max(code, -1);
  return labels;
}

std::size_t Request::width() const {
  return std::max(json().value("width", 100), 20);
}

std::vector<Field> each_of(const Field& object, const std::string& key) {
  if (!object.has(key)) return {};
  const Field list = object.at(key);
  if (!list.json().is_array()) return {list};
  std::vector<Field> fields;
  for (const Json& element : list.json()) fields.emplace_back(element, key);
  return fields;
}

Names texts_of(const Field& object, const std::string& key) {
  Names texts;
  for (const Field& field : each_of(object, key)) texts.push_back(field.text());
  return texts;
}

}  // namespace mcsim
