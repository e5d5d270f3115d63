#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "core/text/message.hpp"
#include "core/text/names.hpp"

namespace mcsim {

using Json = nlohmann::ordered_json;

/// Accepts comments. Throws InputError on broken JSON, a repeated key or deep nesting.
Json parse_json(const std::string& text);
/// Indented, with a final newline. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& json);

/// A value of a config with its key, such as "design.n", for errors that name both.
class Field {
 public:
  Field(const Json& value, std::string key) : value_(&value), key_(std::move(key)) {}

  [[nodiscard]] const Json& json() const { return *value_; }
  /// The last part of the key.
  [[nodiscard]] const std::string& name() const { return name_; }

  [[nodiscard]] bool has(const std::string& key) const { return value_->contains(key); }
  /// A member that must be present; `example` shows what it might be.
  [[nodiscard]] Field at(const std::string& key, std::string_view example = "...") const;
  [[nodiscard]] std::vector<Field> members() const;
  /// A list with 1 to `most` elements.
  [[nodiscard]] std::vector<Field> elements(std::size_t most) const;
  void allow_only(const Names& keys) const;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] double number(double least, double most, bool whole = false) const;

  /// Throws "'key' is value: problem".
  [[noreturn]] void fail(const Message& problem) const;

 private:
  [[nodiscard]] std::string key_of(const std::string& member) const;
  void require_object() const;

  const Json* value_;
  std::string key_;
  std::string name_;
};

/// 700 rather than 700.0.
Json json_number(double value);
/// Null unless it is finite.
inline Json number_or_null(double value) {
  return std::isfinite(value) ? Json(value) : Json();
}

}  // namespace mcsim
