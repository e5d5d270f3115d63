#pragma once

#include "core/formula/table.hpp"
#include "sim/driver/run_fit.hpp"
#include "sim/embedding/job.hpp"

namespace mcsim {

/// A job's request. Its keys are the names of the packages' arguments, so errors name those.
struct Request : Field {
  const std::vector<HostArray>& arrays;
  const Callbacks& callbacks;
  HostCalls& host;

  /// The array that a field refers to.
  template <class Value>
  [[nodiscard]] std::span<const Value> array(const Field& place) const {
    return std::get<std::span<const Value>>(arrays.at(place.json().get<std::size_t>()));
  }
  [[nodiscard]] Eigen::ArrayXd numbers(const Field& place) const;
  /// From "codes", which are negative where a label is missing, and "levels".
  [[nodiscard]] Factor factor(const Field& field) const;
  /// From its "name", and its "values", its "codes" or both. With the names of "parts", its values
  /// are a matrix.
  [[nodiscard]] Column column(const Field& field) const;
  /// False if it is absent.
  [[nodiscard]] bool flag(const std::string& key) const;
  /// The characters in a line of the host's console.
  [[nodiscard]] std::size_t width() const;
};

/// The elements of a list, or else the value alone, since R cannot tell those apart. None if the
/// object lacks the key.
std::vector<Field> each_of(const Field& object, const std::string& key);
Names texts_of(const Field& object, const std::string& key);

/// How R would code a column's levels, or those of the factors that a formula makes.
Contrasts contrasts_of(const Field& field);

/// The data frame or the fitted "model", and the estimators, of a fit or an audit. The request must
/// outlive them.
FitOptions fit_options_of(const Request& request);
FitOptions options_without_data(const Request& request);
MatrixModel matrix_model_of(const Request& request);

/// Which of a data frame's "names" a fit reads, so that no other need be converted.
Json answer_columns(const Request& request);
/// The same for a fitted model with these "terms": the variables that it needs from its data.
Json answer_variables(const Request& request);
/// Whether R should compute a formula's "variable" itself.
Json answer_foreign(const Request& request);
Json answer_fit(const Request& request);
/// Several "fits" side by side, each as the "specification" of its own reply.
Json answer_table(const Request& request);
/// A fit's intervals at another "alpha".
Json answer_intervals(const Request& request);
/// For a model that the host has fitted.
Json answer_vcov(const Request& request);
/// With a "replication", it only tells what that changes in the data.
Json answer_audit(const Request& request);
Json answer_run(const Request& request);
Json answer_merge(const Request& request);
/// The data of one "replication" of a config's "cell", or the "call" that generates them.
Json answer_draw(const Request& request);

}  // namespace mcsim
