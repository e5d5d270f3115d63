#include "sim/base/json.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mcsim/error.hpp>
#include <set>

namespace mcsim {

Json parse_json(const std::string& text) {
  static constexpr int kDeepest = 20;
  static constexpr std::size_t kMostKeys = 1000;
  std::vector<std::set<std::string>> keys;
  const auto watch = [&keys](int depth, Json::parse_event_t event, const Json& parsed) {
    using Event = Json::parse_event_t;
    if (depth > kDeepest) {
      throw InputError(fmt::format("nested more than {} deep; check the brackets", kDeepest));
    }
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event != Event::key) return true;
    if (!keys.back().insert(parsed.get<std::string>()).second) {
      throw InputError(
          fmt::format("the key '{}' is repeated; keep one", parsed.get<std::string>()));
    }
    if (keys.back().size() > kMostKeys) {
      throw InputError(fmt::format("an object has more than {} keys; use fewer", kMostKeys));
    }
    return true;
  };
  try {
    return Json::parse(text, watch, true, true);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    throw InputError(fmt::format(
        "not valid JSON: {:.300}; check the quotes, commas and brackets there and just before",
        message.substr(message.find("] ") + 2)));
  }
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json json_number(double value) {
  if (value == std::floor(value) && std::abs(value) < 1e15) return static_cast<std::int64_t>(value);
  return value;
}

std::string Field::key_of(const std::string& member) const {
  return key_.empty() ? member : key_ + "." + member;
}

void Field::require_object() const {
  if (!value_->is_object()) fail("it must be an object; write {\"key\": value, ...}");
}

Field Field::at(const std::string& key, std::string_view example) const {
  require_object();
  if (!has(key)) {
    throw InputError(fmt::format("'{}' is missing; add \"{}\": {}", key_of(key), key, example));
  }
  Field member(value_->at(key), key_of(key));
  member.name_ = key;
  return member;
}

std::vector<Field> Field::members() const {
  require_object();
  std::vector<Field> members;
  for (const auto& item : value_->items()) members.push_back(at(item.key()));
  return members;
}

std::vector<Field> Field::elements(std::size_t most) const {
  if (!value_->is_array()) fail("it must be a list; put it in square brackets");
  if (value_->empty()) fail("it is empty; give at least one value, or remove the key");
  if (value_->size() > most) fail(fmt::format("the limit is {} values; give fewer", most));
  std::vector<Field> elements;
  for (const Json& element : *value_) {
    elements.emplace_back(element, fmt::format("{}[{}]", key_, elements.size()));
  }
  return elements;
}

void Field::allow_only(const Names& keys) const {
  for (const Field& member : members()) {
    if (!contains(keys, member.name())) member.fail("unknown key; " + suggest(member.name(), keys));
  }
}

std::string Field::text() const {
  if (!value_->is_string()) fail("it must be text; put it in double quotes");
  return value_->get<std::string>();
}

double Field::number(double least, double most, bool whole) const {
  const auto wanted =
      fmt::format("{} from {:.15g} to {:.15g}", whole ? "a whole number" : "a number", least, most);
  if (!value_->is_number())
    fail(fmt::format("it must be a number; write {}, without quotes", wanted));
  const auto value = value_->get<double>();
  if (value < least || value > most) fail("out of range; write " + wanted);
  if (whole && value != std::floor(value)) fail("it has a fraction; write " + wanted);
  return value;
}

void Field::fail(const Message& problem) const {
  const std::string value = value_->dump(-1, ' ', false, Json::error_handler_t::replace);
  throw RemediableError(
      fmt::format("{} is {:.60}{}: ", key_.empty() ? "the config" : "'" + key_ + "'", value,
                  display_width(value) > 60 ? "..." : "") +
      problem);
}

}  // namespace mcsim
