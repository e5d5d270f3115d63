#include "core/randomization/exchange.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/formula/model_builder.hpp"
#include "core/formula/sampling_columns.hpp"

namespace mcsim {
namespace {

Factor groups_of(const std::vector<Node>& columns, const Table& table, bool named) {
  if (columns.empty()) return {std::vector<int>(table.rows()), {""}};
  ClusterCodes groups = build_clusters({columns}, table, named);
  return {std::move(groups.codes[0]), std::move(groups.labels[0])};
}

/// Says in the user's own labels why the histories cannot be exchanged.
class Refusal {
 public:
  Refusal(const AssignmentColumns& columns, const Table& table)
      : columns_(columns), table_(table) {}

  [[noreturn]] void of_two_values(int row) const {
    const std::string& name = columns_.of.text;
    if (columns_.time.empty()) {
      throw InputError(fmt::format(
          "the assignment '{}' varies within {}, so it was not given to whole units; if it changes "
          "over time, name the 'time' column, and otherwise the finer units that were assigned",
          name, label(columns_.by, row)));
    }
    throw InputError(fmt::format(
        "the assignment '{}' varies within {} at {}, so that unit has no one history; name the "
        "finer units that were assigned, or a finer 'time'",
        name, label(columns_.by, row), label(columns_.time, row)));
  }

  [[noreturn]] void of_two_strata(int row) const {
    throw InputError(
        fmt::format("{} lies in more than one stratum of {}; the strata must hold whole units",
                    label(columns_.by, row), cluster_label(columns_.strata)));
  }

  [[noreturn]] void of_other_periods(int present, int other) const {
    throw InputError(fmt::format(
        "the units' histories of '{}' cannot be exchanged, since {} has a complete row for {} and "
        "{} has none. Balance the panel; or make strata of the units that have the same periods; "
        "or assign a column that is constant in each unit, and derive the treatment in the "
        "formula, "
        "as in I(year >= start)",
        columns_.of.text, label(columns_.by, present), label(columns_.time, present),
        label(columns_.by, other)));
  }

 private:
  [[nodiscard]] std::string label(const std::vector<Node>& columns, int row) const {
    const Factor groups = groups_of(columns, table_, true);
    return fmt::format("{} '{}'", cluster_label(columns), groups.levels[groups.codes[row]]);
  }

  const AssignmentColumns& columns_;
  const Table& table_;
};

/// One row for each of a unit's periods, in order.
void list_periods(std::span<const int> rows, const std::vector<int>& periods,
                  std::vector<int>& listed) {
  const auto period = [&](int row) { return periods[row]; };
  listed.assign(rows.begin(), rows.end());
  std::ranges::sort(listed, {}, period);
  const auto are_alike = [&](int a, int b) { return period(a) == period(b); };
  listed.erase(std::unique(listed.begin(), listed.end(), are_alike), listed.end());
}

void require_same_periods(const std::vector<int>& rows, const std::vector<int>& others,
                          const std::vector<int>& periods, const Refusal& refusal) {
  const auto period = [&](int row) { return periods[row]; };
  const auto [own, other] = std::ranges::mismatch(rows, others, {}, period, period);
  if (own == rows.end() && other == others.end()) return;
  if (other == others.end() || (own != rows.end() && period(*own) < period(*other)))
    refusal.of_other_periods(*own, others[0]);
  refusal.of_other_periods(*other, rows[0]);
}

}  // namespace

Exchange::Exchange(const AssignmentColumns& columns, const Table& table)
    : units_(columns.by.empty() ? Partition::of_rows(table.rows())
                                : Partition(groups_of(columns.by, table, false).codes)),
      places_(table.rows()) {
  const Refusal refusal(columns, table);
  const Factor assigned = groups_of({columns.of}, table, false);
  const Factor strata = groups_of(columns.strata, table, false);
  const std::vector<int> periods = groups_of(columns.time, table, false).codes;
  examples_.resize(assigned.levels.size());
  strata_.resize(strata.levels.size());
  std::vector<std::vector<int>> first_listed(strata_.size());  // of each stratum's first unit
  std::map<std::vector<int>, int> starts;
  std::vector<int> listed;
  std::vector<int> history;
  for (int unit = 0; unit < units_.count(); ++unit) {
    list_periods(units_[unit], periods, listed);
    const int stratum = strata.codes[listed[0]];
    for (const int i : units_[unit]) {
      const auto place =
          std::ranges::lower_bound(listed, periods[i], {}, [&](int row) { return periods[row]; });
      if (assigned.codes[i] != assigned.codes[*place]) refusal.of_two_values(i);
      if (strata.codes[i] != stratum) refusal.of_two_strata(i);
      places_[i] = static_cast<int>(place - listed.begin());
      examples_[assigned.codes[i]] = i;
    }
    if (first_listed[stratum].empty()) first_listed[stratum] = listed;
    require_same_periods(listed, first_listed[stratum], periods, refusal);
    history.clear();
    for (const int i : listed) history.push_back(assigned.codes[i]);
    const auto [start, is_new] = starts.try_emplace(history, values_.size());
    if (is_new) values_.insert(values_.end(), history.begin(), history.end());
    real_.push_back(start->second);
    strata_[stratum].units.push_back(unit);
  }
  std::erase_if(strata_, [](const Stratum& stratum) { return stratum.units.empty(); });
  count_assignments();
}

// A product of multinomial coefficients. Each step leaves a whole number, so it is exact while it
// is small enough to matter.
std::vector<Index> Exchange::donors(const Histories& histories) const {
  std::vector<Index> rows(places_.size());
  for (Index i = 0; i < std::ssize(rows); ++i) rows[i] = examples_[values_[place_at(histories, i)]];
  return rows;
}

void Exchange::count_assignments() {
  for (Stratum& stratum : strata_) {
    std::map<int, Index> repeats;
    for (const int unit : stratum.units) ++repeats[real_[unit]];
    const auto commonest =
        std::ranges::max_element(repeats, {}, [](auto& one) { return one.second; });
    stratum.commonest = commonest->first;
    auto placed = static_cast<double>(commonest->second);
    for (const auto& [history, times] : repeats) {
      for (Index k = 1; k <= times && history != stratum.commonest; ++k) {
        stratum.rest.push_back(history);
        count_ = count_ * ++placed / static_cast<double>(k);
      }
    }
  }
}

Reassignments::Reassignments(const Exchange& exchange, Index wanted, std::uint64_t seed)
    : strata_(exchange.strata_),
      enumerates_(exchange.count() <= static_cast<double>(wanted)),
      count_(enumerates_ ? static_cast<Index>(exchange.count()) : wanted),
      engine_(seed),
      histories_(exchange.real()) {
  std::erase_if(strata_, [](const auto& stratum) { return stratum.rest.empty(); });
  for (Exchange::Stratum& stratum : strata_) {
    if (!enumerates_) break;
    // An enumeration permutes all of the stratum's histories.
    stratum.rest.clear();
    for (const int unit : stratum.units) stratum.rest.push_back(histories_[unit]);
  }
}

// Lemire's (2019) method. The standard library's distributions differ between platforms.
std::size_t Reassignments::below(std::size_t bound) {
  const auto range = static_cast<std::uint32_t>(bound);
  while (true) {
    std::uint64_t bits = 0;
    if (spare_bits_) {
      bits = *spare_bits_;
      spare_bits_.reset();
    } else {
      bits = engine_();
      spare_bits_ = static_cast<std::uint32_t>(bits >> 32U);
    }
    const std::uint64_t product = (bits & 0xffffffffU) * range;
    const auto low = static_cast<std::uint32_t>(product);
    if (low >= range || low >= -range % range) return product >> 32U;
  }
}

const Histories& Reassignments::next() {
  for (auto& [units, commonest, rest] : strata_) {
    if (enumerates_) {
      // As an odometer: a stratum that comes back to its first order moves the next one on.
      const bool goes_round = !std::ranges::next_permutation(rest).found;
      for (std::size_t k = 0; k < units.size(); ++k) histories_[units[k]] = rest[k];
      if (goes_round) continue;
      break;
    }
    // Only the units that get another history than the commonest need be drawn.
    for (std::size_t k = 0; k < rest.size(); ++k) {
      std::swap(units[k], units[k + below(units.size() - k)]);
      histories_[units[k]] = rest[k];
    }
    for (std::size_t k = rest.size(); k < units.size(); ++k) histories_[units[k]] = commonest;
  }
  return histories_;
}

}  // namespace mcsim
