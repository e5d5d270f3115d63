#include "sim/study/function_result.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "core/inference/targets.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

using Test = ResultForm::Test;

/// Leaves one target without a finding.
struct Unanswered : std::runtime_error {
  Unanswered(std::string_view of_kind, const std::string& why)
      : std::runtime_error(why), kind(of_kind) {}
  std::string_view kind;
};

std::string form_text(ResultForm form) {
  constexpr std::array kTests{"'se'", "'covariance'", "'p'", "'ci'", "'p' and 'ci'"};
  return fmt::format("{} {} 'estimate'", kTests.at(static_cast<std::size_t>(form.test)),
                     form.estimate ? "with" : "without");
}

std::string plain_spelling(std::string name) {
  std::erase_if(name, [](char c) { return c == ' ' || c == '`'; });
  return name == "Intercept" || name == "const" ? "(Intercept)" : name;
}

std::optional<Index> place_among(const Names& names, const std::string& name) {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, plain_spelling(name), plain_spelling);
  return found == names.end() ? std::nullopt : std::optional(found - names.begin());
}

bool has_a_number(const Json& value) {
  return value.is_structured() ? std::any_of(value.begin(), value.end(), has_a_number)
                               : value.is_number() && !std::isnan(value.get<double>());
}

Eigen::VectorXd numbers_in(const Json& part) {
  Eigen::VectorXd values(part.size());
  std::transform(part.begin(), part.end(), values.begin(),
                 [](const Json& value) { return value.get<double>(); });
  return values;
}

/// One part of a result: a value for each name, or for a covariance one for each pair.
struct NamedPart {
  std::string_view label;
  Names names{};
  Eigen::VectorXd values{};

  [[nodiscard]] Index place(const std::string& name) const {
    if (const auto found = place_among(names, name)) return *found;
    throw Unanswered{kMissingKind, fmt::format("its '{}' has no value for '{}', but for {}", label,
                                               name, list_some(names, 8))};
  }
};

class ResultReader {
 public:
  ResultReader(const Json& result, const ResultQuestion& question)
      : question_(question), is_model_(result.contains("model")) {
    for (const Target& target : question.targets) {
      if (!target.joint()) keys_.push_back(target.name);
    }
  }

  [[noreturn]] void refuse(const std::string& returned) const {
    throw InputError(fmt::format(
        "the method '{}' returned {}. It must return a fitted model, or a list or dict with "
        "'estimate' and 'se', and perhaps 'df'; or with 'covariance'; or with 'p' and 'ci'. {}",
        question_.method, returned,
        keys_.size() == 1
            ? fmt::format("Each is one number, for {}, but 'ci' has two", keys_[0])
            : fmt::format(
                  "Each has a number for {}, by name or in that order, and 'ci' a row of two",
                  list_some(keys_, 8))));
  }

  ResultForm read(const Json& parts, const Names& others) {
    const auto has = [&](const char* key) { return parts.contains(key); };
    if (!(has("se") || has("covariance") || has("p") || has("low")) ||
        (!has("estimate") && !others.empty())) {
      Names given = others;
      for (const auto& item : parts.items()) add_once(given, label_of(item.key()));
      refuse(given.empty() ? "nothing" : "the members " + list_some(given, 8));
    }
    form_ = {has("covariance") ? Test::covariance
             : has("se")       ? Test::se
             : !has("p")       ? Test::ci
             : has("low")      ? Test::p_and_ci
                               : Test::p,
             has("estimate")};
    if (question_.form && form_ != *question_.form) {
      refuse(fmt::format("{} here, and {} in an earlier draw", form_text(form_),
                         form_text(*question_.form)));
    }
    for (NamedPart* part : {&estimate_, &se_, &dof_, &p_, &low_, &high_}) {
      if (const std::string key(part->label); parts.contains(key)) take(parts.at(key), *part);
    }
    if (has("covariance")) take_covariance(parts.at("covariance"));
    return form_;
  }

  [[nodiscard]] Names unused(const Json& parts) const {
    Names names;
    for (const auto& item : parts.items()) {
      const std::string& key = item.key();
      const bool is_of_variance = key == "se" || key == "covariance" || key == "df";
      if ((key != "estimate" && is_of_variance != form_.has_variance()) ||
          (key == "se" && form_.test == Test::covariance))
        add_once(names, label_of(key));
    }
    return names;
  }

  void find(const Target& target, Finding& finding) const {
    if (target.joint()) return test_jointly(target, finding);
    if (form_.estimate || form_.has_variance()) finding.estimate = estimate_of(target)[0];
    if (form_.has_variance()) {
      finding.variance =
          form_.test == Test::se ? squared_error(target) : covariance_of(target)(0, 0);
      finding.dof = dof_of(target);
    }
    if (form_.has_p()) {
      finding.p = {number(p_, target.name)};
      require(finding.p[0] >= 0 && finding.p[0] <= 1, p_, target.name, "is not from 0 to 1");
    }
    if (form_.has_ci()) {
      finding.set = {{number(low_, target.name), number(high_, target.name)}};
      require(finding.set[0].first <= finding.set[0].second, low_, target.name,
              "has its upper end first");
    }
  }

 private:
  static std::string label_of(std::string_view key) {
    return std::string(key == "low" || key == "high" ? "ci" : key);
  }

  /// Values without names are in the order of the truth, or of the coefficients that it involves.
  [[nodiscard]] Names names_for(Names given, std::size_t count, std::string_view label) const {
    // A lone value's name may be anything, such as "mean of x".
    if (count == 1 && keys_.size() == 1 && !is_model_ &&
        (given.empty() || !contains(question_.coefficients, given[0])))
      return keys_;
    if (!given.empty()) return given;
    if (count == keys_.size()) return keys_;
    if (count == question_.coefficients.size()) return question_.coefficients;
    refuse(fmt::format("{} values without names in '{}'", count, label_of(label)));
  }

  void take(const Json& given, NamedPart& part) const {
    part.values = numbers_in(given);
    if (&part == &dof_ && given.size() == 1) return;  // It serves all targets.
    Names names;
    for (auto item = given.begin(); given.is_object() && item != given.end(); ++item)
      names.push_back(item.key());
    part.names = names_for(std::move(names), given.size(), part.label);
  }

  void take_covariance(const Json& given) {
    covariance_.values = numbers_in(given.at("values"));
    Names names;
    for (const Json& name : given.value("names", Json::array())) names.push_back(name);
    const auto size = static_cast<std::size_t>(std::lround(std::sqrt(covariance_.values.size())));
    covariance_.names = names_for(std::move(names), size, covariance_.label);
  }

  static void require(bool holds, const NamedPart& part, const std::string& name,
                      std::string_view problem, std::string_view kind = kErrorKind) {
    if (holds) return;
    throw Unanswered{kind,
                     fmt::format("its '{}' for '{}' {}", label_of(part.label), name, problem)};
  }

  static double number(const NamedPart& part, const std::string& name) {
    const double value = part.values[part.names.empty() ? 0 : part.place(name)];
    require(!std::isnan(value), part, name, "is missing", kMissingKind);
    return value;
  }
  static double finite_number(const NamedPart& part, const std::string& name) {
    const double value = number(part, name);
    require(std::isfinite(value), part, name, "is infinite");
    return value;
  }

  /// The target as weights on names that the part has: its own, or else those of its coefficients.
  [[nodiscard]] std::pair<Names, Eigen::MatrixXd> terms_in(const NamedPart& part,
                                                           const Target& target) const {
    if (!target.joint() && place_among(part.names, target.name))
      return {{target.name}, Eigen::MatrixXd::Ones(1, 1)};
    const std::vector<Index> columns = columns_in(target.weights);
    Names names;
    for (const Index j : columns) names.push_back(question_.coefficients[j]);
    return {names, target.weights(Eigen::seqN(0, target.weights.rows()), columns)};
  }

  [[nodiscard]] Eigen::VectorXd estimate_of(const Target& target) const {
    if (!form_.estimate) return target.weights * question_.of_fit;
    const auto [names, weights] = terms_in(estimate_, target);
    Eigen::VectorXd values(names.size());
    for (Index j = 0; j < values.size(); ++j) values[j] = finite_number(estimate_, names[j]);
    return weights * values;
  }

  [[nodiscard]] double squared_error(const Target& target) const {
    const double se = finite_number(se_, target.name);
    require(se >= 0, se_, target.name, "is negative");
    require(std::isfinite(se * se) && (se == 0 || std::isnormal(se * se)), se_, target.name,
            "has a square beyond floating point");
    return se * se;
  }

  [[nodiscard]] Eigen::MatrixXd covariance_of(const Target& target) const {
    constexpr double kRounding = 1e-6;
    const auto [names, weights] = terms_in(covariance_, target);
    std::vector<Index> places;
    for (const std::string& name : names) places.push_back(covariance_.place(name));
    const Index size = std::ssize(covariance_.names);
    const Eigen::MatrixXd block = covariance_.values.reshaped(size, size)(places, places);
    require(!block.hasNaN(), covariance_, target.name, "is missing", kMissingKind);
    require(block.allFinite(), covariance_, target.name, "is infinite");
    require(block.isApprox(block.transpose(), kRounding), covariance_, target.name,
            "is not symmetric");
    return weights * block * weights.transpose();
  }

  /// A combination has the least among its coefficients.
  [[nodiscard]] double dof_of(const Target& target) const {
    double least = HUGE_VAL;
    if (dof_.values.size() == 0) return least;
    for (const std::string& name : terms_in(dof_, target).first)
      least = std::min(least, number(dof_, name));
    require(least > 0, dof_, target.name, "is not positive");
    return least;
  }

  void test_jointly(const Target& target, Finding& finding) const {
    if (form_.test != Test::covariance)
      return finding.set_undefined("it gives no covariance, which a joint test needs");
    finding.wald = wald_curve(covariance_of(target), estimate_of(target) - target.null,
                              Eigen::VectorXd::Ones(target.null.size()));
    finding.dof = dof_of(target);
  }

  const ResultQuestion& question_;
  bool is_model_;
  Names keys_;
  ResultForm form_;
  NamedPart estimate_{"estimate"};
  NamedPart se_{"se"};
  NamedPart covariance_{"covariance"};
  NamedPart dof_{"df"};
  NamedPart p_{"p"};
  NamedPart low_{"low"};
  NamedPart high_{"high"};
};

}  // namespace

std::optional<Failure> reported_failure(const Json& outcome) {
  if (!outcome.contains("failure")) return std::nullopt;
  const Json& failure = outcome.at("failure");
  return Failure{failure.at("kind"),
                 fmt::format("{:.500}", failure.at("message").get<std::string>())};
}

FunctionResult read_result(const Json& result, const ResultQuestion& question) {
  FunctionResult read{std::vector<Finding>(question.targets.size()), reported_failure(result)};
  ResultReader reader(result, question);
  if (result.contains("shape")) reader.refuse(result.at("shape"));
  const auto fail = [&](std::string_view kind, const std::string& why) {
    if (read.failure && read.failure->kind != kWarningKind) return;
    read.failure = {std::string(kind),
                    why + (read.failure ? ", after the warning: " + read.failure->message : "")};
  };
  const auto parts = result.find("parts");
  if (parts == result.end() || (!parts->empty() && !has_a_number(*parts))) {
    fail(kMissingKind, "its result is missing");
    for (Finding& finding : read.findings) finding.set_undefined(read.failure.value().message);
    return read;
  }
  for (const Json& name : result.value("others", Json::array())) read.unused.push_back(name);
  const ResultForm form = reader.read(*parts, read.unused);
  for (const std::string& name : reader.unused(*parts)) read.unused.push_back(name);
  for (std::size_t t = 0; t < read.findings.size(); ++t) {
    try {
      reader.find(question.targets[t], read.findings[t]);
      if (read.findings[t].status == Status::ok) read.form = form;
    } catch (const Unanswered& unanswered) {
      read.findings[t].set_undefined(unanswered.what());
      fail(unanswered.kind, unanswered.what());
    }
  }
  return read;
}

}  // namespace mcsim
