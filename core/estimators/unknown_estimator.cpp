#include "core/estimators/unknown_estimator.hpp"

#include <fmt/format.h>

#include <cctype>

namespace mcsim {
namespace {

/// In lower case, and without spaces, hyphens and their like.
std::string bare(std::string_view name) {
  std::string letters = lower_case(name);
  std::erase_if(letters, [](unsigned char c) { return std::isalnum(c) == 0 && c != '+'; });
  return letters;
}

const FunctionAdvice& advice_on_other_methods() {
  static const FunctionAdvice advice{
      {"hac hac0 hac1 vcovhac kernhac nw newey neweywest andrews dk driscollkraay scc pcse",
       "mcsim has no estimator for serial correlation; in a panel, cluster on the unit"},
      {"conley shac spatial",
       "mcsim has no estimator for spatial correlation; cluster on regions instead"},
      {"tsls iv ivreg ivregress iv2sls", "two-stage least squares is called 2SLS"},
      {"jive jive2 jackknifeiv", "the jackknives for instruments are JIVE1, IJIVE and UJIVE"},
      {"cjive", "with clusters, IJIVE is that estimator"},
      {"andersonrubin", "that test is called AR"},
      {"3sls fuller hful hlim gmm clr",
       "mcsim does not have it; with instruments, use 2SLS, UJIVE, LIML or AR"},
      {"wls gls fgls fe re cre mle",
       "that is a way to estimate the coefficients; here, name a way to their standard errors"},
      {"iid classical const homoskedastic nonrobust", "the classical estimator is called HO"},
      {"robust hetero white ehw hc hcse hccme sandwich",
       "White's estimator is called HC0, and Stata's robust one HC1"},
      {"cluster clustered cr crse crve twoway",
       "give the clusters, and name a clustered estimator, such as CR1, which is Stata's"}};
  return advice;
}

}  // namespace

std::string unknown_estimator_advice(std::string_view name, const Names& known) {
  const std::string wanted = bare(name);
  Names family;
  for (const std::string& candidate : known) {
    const std::string other = bare(candidate);
    if (other == wanted) return fmt::format("did you mean '{}'?", candidate);
    if (other.substr(0, 2) == wanted.substr(0, 2)) family.push_back(candidate);
  }
  if (auto advice = advice_for(wanted, advice_on_other_methods())) return *advice;
  if (std::string guess = suggest(name, family); guess.starts_with("did you mean")) return guess;
  return "choose from " + list_some(known, known.size());
}

}  // namespace mcsim
