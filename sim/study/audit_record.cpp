#include "sim/study/audit_record.hpp"

namespace mcsim {
namespace {

// JSON has no numbers that are not finite.
Json stored_numbers(std::initializer_list<double> values) {
  Json list = Json::array();
  for (const double value : values) {
    list.push_back(std::isinf(value)   ? Json(value > 0 ? "inf" : "-inf")
                   : std::isnan(value) ? Json()
                                       : Json(value));
  }
  return list;
}

double stored_number(const Json& json) {
  if (json.is_string()) return json == "inf" ? HUGE_VAL : -HUGE_VAL;
  return json.is_null() ? std::nan("") : json.get<double>();
}

Json stored_result(const OwnResult& own) {
  Json intervals = Json::array();
  for (const auto& [level, low, high] : own.intervals)
    intervals.push_back(stored_numbers({level, low, high}));
  return {{"reason", own.reason},
          {"numbers", stored_numbers({own.estimate, own.se, own.dof, own.p, own.low, own.high})},
          {"intervals", std::move(intervals)}};
}

OwnResult read_result(const Json& json) {
  const auto number = [&](std::size_t place) {
    return stored_number(json.at("numbers").at(place));
  };
  OwnResult own{json.at("reason"), number(0), number(1), number(2),
                number(3),         number(4), number(5)};
  for (const Json& three : json.at("intervals")) {
    own.intervals.push_back(
        {stored_number(three.at(0)), stored_number(three.at(1)), stored_number(three.at(2))});
  }
  return own;
}

/// Calls visit(key, member) for all but the results.
template <class Record, class Visit>
void for_each_member(Record& record, const Visit& visit) {
  visit("round", record.round);
  visit("formula", record.formula);
  visit("clusters", record.clusters);
  visit("weights", record.weights);
  visit("kinds", record.kinds);
  visit("meanings", record.meanings);
  visit("gists", record.gists);
  visit("coarser_effects", record.coarser_effects);
  visit("correlated_effects", record.correlated_effects);
  visit("cluster_warnings", record.cluster_warnings);
  visit("correlation", record.correlation);
}

}  // namespace

const OwnResult* AuditRecord::result(const std::string& target, std::size_t estimator) const {
  const auto found = results.find(target);
  return found != results.end() && estimator < found->second.size() ? &found->second[estimator]
                                                                    : nullptr;
}

void to_json(Json& json, const AuditRecord& record) {
  json = Json::object();
  if (record.results.empty()) return;
  for_each_member(record, [&](const char* key, const auto& member) { json[key] = member; });
  for (const auto& [target, results] : record.results) {
    for (const OwnResult& own : results) json["results"][target].push_back(stored_result(own));
  }
}

void from_json(const Json& json, AuditRecord& record) {
  for_each_member(record, [&](const char* key, auto& member) {
    if (json.contains(key)) json.at(key).get_to(member);
  });
  if (!json.contains("results")) return;
  for (const auto& [target, results] : json.at("results").items()) {
    for (const Json& own : results) record.results[target].push_back(read_result(own));
  }
}

}  // namespace mcsim
