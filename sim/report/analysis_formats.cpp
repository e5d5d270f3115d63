#include "sim/report/analysis_formats.hpp"

#include <fmt/format.h>

#include "sim/report/analysis_json.hpp"
#include "sim/report/analysis_sheets.hpp"
#include "sim/report/analysis_table.hpp"

namespace mcsim {
namespace {

/// Says why results are missing. A reason that was given already is only referred to.
class ReasonNotes {
 public:
  ReasonNotes(Names& notes, bool refers_back) : notes_(notes), refers_back_(refers_back) {}

  void add(const AnalysisSection& section) {
    for (const Inference& result : section.results) {
      if (section.hypothesis == nullptr) {
        add_of_focus(section, result);
      } else {
        add_of_hypothesis(section, result);
      }
    }
  }

 private:
  void say(const std::string& subject, const std::string& method, const std::string& reason) {
    const auto [first, is_new] = first_with_.try_emplace(reason, method);
    if (is_new || !refers_back_) return add_once(notes_, fmt::format("{}: {}.", subject, reason));
    add_once(notes_, fmt::format("{} for the same reason{}.", subject,
                                 first->second == method ? "" : " as " + first->second));
  }

  void add_of_focus(const AnalysisSection& section, const Inference& result) {
    if (result.status != "partial" && section.has_joint_test(result) && !result.wald_reason.empty())
      add_once(notes_, fmt::format("The joint test by {} is undefined: {}.", result.name,
                                   result.wald_reason));
    if (result.status == "ok") return;
    if (result.status == "undefined") ruled_out_[result.name] = result.reason;
    if (result.status == "undefined" || result.status == "negative")
      return say(fmt::format("{} is {}", result.name, result.status), result.name, result.reason);
    for (const std::string status : {"undefined", "negative", "fallback"}) {
      Names names;
      std::string reason;
      for (Index j = 0; j < section.size(); ++j) {
        if (status_of(result, j) != status) continue;
        names.push_back(section.names[j]);
        if (reason.empty()) reason = result.reasons[j];
      }
      if (names.empty()) continue;
      say(fmt::format("{} is {} for {}", result.name, status == "fallback" ? "replaced" : status,
                      list_some(names, 6)),
          result.name, reason);
    }
  }

  void add_of_hypothesis(const AnalysisSection& section, const Inference& result) {
    const std::string& reason =
        section.size() == 1 || result.status == "undefined" ? result.reason : result.wald_reason;
    const auto said = ruled_out_.find(result.name);
    if (reason.empty() || (said != ruled_out_.end() && said->second == reason)) return;
    const std::string status = section.size() == 1 ? status_of(result, 0) : "undefined";
    say(fmt::format("The test of {} by {} is {}", section.hypothesis->label(), result.name,
                    status == "fallback" ? "replaced" : status),
        result.name, reason);
  }

  Names& notes_;
  bool refers_back_;
  std::map<std::string, std::string> first_with_;  // the method, by the reason
  std::map<std::string, std::string> ruled_out_;   // the reason, by a method that has no answer
};

/// Of many coefficients, only the one that moves by the most standard errors.
void add_largest_changes(const Analysis& analysis, const AnalysisSection& focus, Names& notes) {
  std::vector<Index> shown;
  for (Index j = 0; j < std::ssize(analysis.largest_changes); ++j) {
    if (!std::isnan(analysis.largest_changes[j].estimate_without)) shown.push_back(j);
  }
  if (focus.names.size() > kFewCoefficients && !shown.empty()) {
    shown = {std::ranges::max(shown, {}, [&](Index j) {
      return std::abs(analysis.largest_changes[j].estimate_without - focus.estimate[j]) /
             analysis.model.fit.weights().col(j).norm();
    })};
  }
  for (const Index j : shown) {
    const auto& [cluster, estimate] = analysis.largest_changes[j];
    notes.push_back(
        fmt::format("The coefficient on {} moves furthest without the cluster '{}': to {}.",
                    focus.names[j], cluster, number_like(focus, j, estimate)));
  }
}

}  // namespace

Document analysis_document(const Analysis& analysis) {
  Document document{
      "Regression of " + analysis.model.outcome, describe_model(analysis.model), {}, {}};
  const std::vector<AnalysisSection> sections = sections_of(analysis);
  ReasonNotes reasons(document.notes, !distinct_clusters(analysis.model).empty());
  for (const AnalysisSection& section : sections) {
    for (Sheet& sheet : section_sheets(section, analysis.alpha))
      document.sheets.push_back(std::move(sheet));
    reasons.add(section);
  }
  add_largest_changes(analysis, sections[0], document.notes);
  if (analysis.model.focus.size() > kFewCoefficients) {
    document.notes.push_back(fmt::format(
        "Intervals and degrees of freedom are shown for up to {} coefficients, and are always in "
        "the CSV, the JSON and a package's table.",
        kFewCoefficients));
  }
  if (const Names names = names_of(analysis.results);
      contains(names, "HC2") || contains(names, "HC3")) {
    document.notes.emplace_back(
        "HC2 and HC3 use the controls' leverage; R's and Stata's are HC2-full and HC3-full here.");
  }
  return document;
}

const Names& analysis_formats() {
  static const Names formats{"text", "json", "csv", "markdown", "latex", "html"};
  return formats;
}

std::string format_analysis(const Analysis& analysis, const std::string& format,
                            std::size_t width) {
  if (format == "json") return json_text(analysis_json(analysis));
  if (format == "csv") return to_csv(analysis_table(analysis));
  return format_document(analysis_document(analysis), format, width);
}

}  // namespace mcsim
