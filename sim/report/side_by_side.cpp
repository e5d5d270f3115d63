#include "sim/report/side_by_side.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <functional>

#include "sim/report/audit_view.hpp"

namespace mcsim {
namespace {

Names keys_of(const Json& object) {
  Names keys;
  for (const auto& item : object.items()) keys.push_back(item.key());
  return keys;
}

/// Null if the fit has no such coefficient or test.
const Json* entry_named(const Json& entries, const std::string& name) {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Json& entry) { return entry.at("name") == name; });
  return found == entries.end() ? nullptr : &*found;
}

bool has_number(const Json& object, const char* key) {
  return object.contains(key) && object[key].is_number();
}

std::string with_decimals(double value, int decimals) {
  if (decimals > kMostTableDigits || std::abs(value) >= 1e12) return fmt::format("{:.3g}", value);
  return fmt::format("{:.{}f}", value, decimals);
}

class SideBySide {
 public:
  SideBySide(const std::vector<Json>& fits, const SideBySideOptions& options)
      : fits_(fits), options_(options) {
    choose_methods();
  }

  Document document() {
    add_header();
    for (const char* part : {"coefficients", "tests"}) {
      Names names;
      for (const Json& fit : fits_) {
        for (const Json& entry : fit.at(part)) add_once(names, entry.at("name"));
      }
      for (const std::string& name : names) add_estimates(part, name);
    }
    add_footer();
    if (options_.stars) notes_.emplace_back("* p < 0.1, ** p < 0.05, *** p < 0.01.");
    return {options_.title, {}, {sheet_}, notes_};
  }

 private:
  using Kind = Sheet::Row::Kind;

  /// With one method in each column they share a line, whichever they are.
  void choose_methods() {
    Names all;
    std::vector<Names> shown;
    for (const Json& fit : fits_) {
      const Names own = keys_of(fit.at("errors"));
      Names& chosen = shown.emplace_back(options_.estimators.empty() ? fit.at("usual").get<Names>()
                                                                     : options_.estimators);
      std::erase_if(chosen, [&](const std::string& name) { return !contains(own, name); });
      if (chosen.empty()) {
        throw InputError(
            fmt::format("fit {} has none of those estimators; fit it again with one, "
                        "or add one of its own: {}",
                        shown.size(), fmt::join(own, ", ")));
      }
      for (const std::string& name : chosen) add_once(all, name);
    }
    for (const std::string& name : options_.estimators) {
      if (!contains(all, name))
        throw InputError(fmt::format("no fit has the estimator '{}'; fit again with it", name));
    }
    if (std::ranges::all_of(shown, [](const Names& own) { return own.size() == 1; })) all = {""};
    for (const std::string& name : all) {
      Names& line = methods_.emplace_back(name.empty() ? "" : "  " + name, Names()).second;
      for (const Names& own : shown)
        line.push_back(name.empty() ? own[0] : contains(own, name) ? name : "");
    }
  }

  [[nodiscard]] std::string label(const std::string& name) const {
    const auto found = options_.labels.find(name);
    return found == options_.labels.end() ? name : found->second;
  }

  /// A row that would be blank is left out.
  void add(Kind kind, const std::string& name,
           const std::function<std::string(const Json& fit, std::size_t column)>& entry) {
    Names entries;
    for (const Json& fit : fits_) entries.push_back(entry(fit, entries.size()));
    if (entries != Names(entries.size()) || kind == Kind::body) sheet_.add(kind, name, entries);
  }

  void add_header() {
    add(Kind::header, "", [&](const Json&, std::size_t c) {
      const bool is_named = c < options_.headings.size() && !options_.headings[c].empty();
      return is_named ? options_.headings[c] : fmt::format("({})", c + 1);
    });
    add(Kind::header, "", [&](const Json& fit, std::size_t) { return label(fit.at("outcome")); });
  }

  /// For a number with this spread.
  [[nodiscard]] int decimals_for(double spread) const {
    constexpr int kUsualDecimals = 3;
    if (options_.digits) return *options_.digits;
    if (!(spread > 0) || std::isinf(spread)) return kUsualDecimals;
    const int power = static_cast<int>(std::floor(std::log10(spread)));
    return power >= 2 ? 0 : std::max(kUsualDecimals, 1 - power);
  }

  [[nodiscard]] int decimals_of(const Json& entry, std::size_t column) const {
    double spread = HUGE_VAL;
    for (const auto& [name, line] : methods_) {
      if (line[column].empty()) continue;
      const Json& found = entry.at("by").at(line[column]);
      if (has_number(found, "se")) {
        spread = std::min<double>(spread, found["se"]);
      } else if (has_number(found, "low") && has_number(found, "high")) {
        spread = std::min(spread, (found["high"].get<double>() - found["low"].get<double>()) / 4);
      }
    }
    return decimals_for(std::isinf(spread) ? std::abs(entry.value("estimate", 0.0)) : spread);
  }

  [[nodiscard]] std::string stars_of(const Json& found) const {
    if (!options_.stars || !has_number(found, "p")) return "";
    const double p = found["p"];
    return p < 0.01 ? "***" : p < 0.05 ? "**" : p < 0.1 ? "*" : "";
  }

  /// A standard error, or else an interval, or else a joint test's p-value.
  std::string error_text(const Json& fit, const Json& found, int decimals) {
    if (!has_number(found, "p")) return found.at("status");
    std::string text = "p = " + p_text(found["p"]);
    if (found["p"] < 1e-4) text = "p < 0.0001";
    if (has_number(found, "se")) {
      text = '(' + with_decimals(found["se"], decimals) + ')';
      add_once(notes_, "Standard errors are in parentheses.");
    } else if (found.value("is_empty", false)) {
      text = "empty";
    } else if (found.contains("low")) {
      text = fmt::format(
          "[{}, {}]", has_number(found, "low") ? with_decimals(found["low"], decimals) : "-Inf",
          has_number(found, "high") ? with_decimals(found["high"], decimals) : "Inf");
      add_once(notes_, fmt::format("Brackets hold {} intervals.",
                                   level_text(1 - fit.at("alpha").get<double>())));
    }
    if (found.at("status") != "fallback") return text;
    add_once(notes_, "† The estimator is undefined, and its fallback stands in.");
    return text + "†";
  }

  /// For each column, figure(column, entry, found) of what its method found for that entry.
  template <class Figure>
  Names figures(const char* part, const std::string& name, const Names& methods,
                const Figure& figure) const {
    Names entries(fits_.size());
    for (std::size_t c = 0; c < fits_.size(); ++c) {
      const Json* entry = entry_named(fits_[c].at(part), name);
      if (entry != nullptr && !methods[c].empty())
        entries[c] = figure(c, *entry, entry->at("by").at(methods[c]));
    }
    return entries;
  }

  /// Whether some method that the column shows goes with the fit's estimate.
  [[nodiscard]] bool shows_fit_estimate(const Json& entry, std::size_t column) const {
    return std::ranges::any_of(methods_, [&](const auto& method) {
      const std::string& name = method.second[column];
      return !name.empty() && !entry.at("by").at(name).contains("estimate");
    });
  }

  /// A method's own estimate takes the place of the fit's, or with several methods stands above
  /// its error.
  void add_estimates(const char* part, const std::string& name) {
    const bool shares_line = methods_.size() == 1;
    const auto estimate_in = [&](std::size_t c, const Json& entry, const Json& holder) {
      return has_number(holder, "estimate")
                 ? with_decimals(holder["estimate"], decimals_of(entry, c))
                 : "";
    };
    add(Kind::body, label(name), [&](const Json& fit, std::size_t c) -> std::string {
      const Json* entry = entry_named(fit.at(part), name);
      if (entry == nullptr) return "";
      if (!shares_line) return shows_fit_estimate(*entry, c) ? estimate_in(c, *entry, *entry) : "";
      const Json& found = entry->at("by").at(methods_[0].second[c]);
      const std::string text = estimate_in(c, *entry, found.contains("estimate") ? found : *entry);
      return text.empty() ? text : text + stars_of(found);
    });
    for (const auto& [method, line] : methods_) {
      const Names own = figures(part, name, line, estimate_in);
      const bool has_own = !shares_line && own != Names(own.size());
      if (has_own) sheet_.add(Kind::body, method, own);
      sheet_.add(
          Kind::body, has_own ? "" : method,
          figures(part, name, line, [&](std::size_t c, const Json& entry, const Json& found) {
            return error_text(fits_[c], found, decimals_of(entry, c)) +
                   (shares_line ? "" : stars_of(found));
          }));
    }
  }

  void add_instruments() {
    add(Kind::footer, "Instruments", [](const Json& fit, std::size_t) {
      return fit.contains("instruments") ? count_text(fit["instruments"].at("rank")) : "";
    });
    for (const auto& strength :
         {std::pair("First-stage F", "f"), std::pair("Effective F", "effective_f")}) {
      add(Kind::footer, strength.first, [&](const Json& fit, std::size_t) {
        const Json stage = fit.value("instruments", Json::object());
        return has_number(stage, strength.second) ? with_decimals(stage[strength.second], 1) : "";
      });
    }
  }

  void add_footer() {
    Names effects;
    for (const Json& fit : fits_) {
      for (const std::string& name : keys_of(fit.at("effects"))) add_once(effects, name);
    }
    for (const std::string& name : effects) {
      add(Kind::footer, "Fixed effects: " + label(name), [&](const Json& fit, std::size_t) {
        return fit.at("effects").contains(name) ? "Yes" : "No";
      });
    }
    const bool has_controls =
        std::ranges::any_of(fits_, [](const Json& fit) { return fit.at("other_controls") > 0; });
    add(Kind::footer, "Other controls", [&](const Json& fit, std::size_t) {
      return has_controls ? count_text(fit.at("other_controls")) : "";
    });
    add_instruments();
    add(Kind::footer, "Weights",
        [&](const Json& fit, std::size_t) { return label(fit.at("weights")); });
    add(Kind::footer, "Observations",
        [](const Json& fit, std::size_t) { return count_text(fit.at("n")); });
    add(Kind::footer, "Clusters", [](const Json& fit, std::size_t) {
      Names counts;
      for (const Json& count : fit.at("clusters")) counts.push_back(count_text(count));
      return fmt::format("{}", fmt::join(counts, " and "));
    });
    for (const auto& share :
         {std::pair("R²", "r_squared"), std::pair("Within R²", "within_r_squared")}) {
      add(Kind::footer, share.first, [&](const Json& fit, std::size_t) {
        return has_number(fit, share.second) ? with_decimals(fit[share.second], decimals_for(1))
                                             : "";
      });
    }
    add(Kind::footer, "Mean of outcome", [&](const Json& fit, std::size_t) {
      const double mean = fit.at("outcome_mean");
      return with_decimals(mean, decimals_for(std::abs(mean)));
    });
    const bool has_instruments =
        std::ranges::any_of(fits_, [](const Json& fit) { return fit.contains("instruments"); });
    const char* methods_label = has_instruments ? "Method" : "Standard errors";
    for (const auto& method : methods_) {
      add(Kind::footer, &method == methods_.data() ? methods_label : "",
          [&](const Json& fit, std::size_t c) {
            return fit.at("errors").value(method.second[c], "");
          });
    }
  }

  const std::vector<Json>& fits_;
  const SideBySideOptions& options_;
  // For each line under an estimate: its label, and each column's method or none.
  std::vector<std::pair<std::string, Names>> methods_;
  Sheet sheet_{.caption = "", .is_centred = true};
  Names notes_;
};

}  // namespace

Document side_by_side(const std::vector<Json>& specifications, const SideBySideOptions& options) {
  if (specifications.empty()) throw InputError("a table needs a fit; give one or more");
  return SideBySide(specifications, options).document();
}

}  // namespace mcsim
