#include "sim/embedding/requests.hpp"

#include "sim/base/encoding.hpp"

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

Column Request::column(const Field& field) const {
  using Type = Column::Type;
  static const std::map<std::string, Type> kTypes{{"logical", Type::logical},
                                                  {"float", Type::single_precision},
                                                  {"date", Type::unix_date},
                                                  {"time", Type::unix_time}};
  Column result{field.at("name").text()};
  if (const Names parts = texts_of(field, "parts"); !parts.empty()) {
    const auto values = array<double>(field.at("values"));
    const auto matrix = Eigen::MatrixXd::Map(values.data(), std::ssize(values) / std::ssize(parts),
                                             std::ssize(parts));
    ColumnBlock block(matrix.rows());
    for (Index j = 0; j < matrix.cols(); ++j) block.add(normalised(parts[j]), matrix.col(j));
    result.block = std::make_shared<const ColumnBlock>(std::move(block));
    result.values = matrix.cwiseAbs().rowwise().sum();
  } else if (field.has("values")) {
    result.values = numbers(field.at("values"));
  }
  if (field.has("codes")) result.labels = factor(field);
  if (field.has("type")) result.type = kTypes.at(field.at("type").text());
  result.contrasts = contrasts_of(field);
  for (const Field& pair : each_of(field, "value_labels"))
    result.value_labels[pair.at("value").json().get<double>()] =
        normalised(pair.at("label").text());
  return result;
}

bool Request::flag(const std::string& key) const {
  if (!has(key)) return false;
  if (!at(key).json().is_boolean()) at(key).fail("write true or false");
  return at(key).json().get<bool>();
}

std::size_t Request::width() const {
  return std::max(json().value("width", 100), 20);
}

Contrasts contrasts_of(const Field& field) {
  static const std::map<std::string, Contrasts> kContrasts{{"treatment", Contrasts::treatment},
                                                           {"polynomial", Contrasts::polynomial},
                                                           {"other", Contrasts::other},
                                                           {"too few", Contrasts::too_few}};
  return kContrasts.at(field.has("contrasts") ? field.at("contrasts").text() : "treatment");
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
