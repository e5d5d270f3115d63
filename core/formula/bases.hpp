#pragma once

#include "core/formula/table.hpp"

namespace mcsim {

/// Monomials of total degree at most `degree`, the constant among them. A double, as it can be
/// vast.
double monomial_count(Index variables, Index degree);

/// One column for each monomial of the columns of z with total degree 1 to `degree`. Unless `raw`,
/// each power is replaced by the variable's orthonormal polynomial of that degree, as in R: with a
/// constant the span is the same, and it is well conditioned. Returns the exponents, like "2.0".
Names polynomial_basis(const Eigen::MatrixXd& z, int degree, bool raw,
                       Eigen::Ref<Eigen::MatrixXd> basis);

/// Bins of nearly equal counts, numbered from 1. Tied values share a bin.
Factor quantile_bins(const Eigen::ArrayXd& values, int bins);

/// A level for each combination that occurs, labelled a + separator + b. A row that is missing in
/// either factor is missing in the result.
Factor cross(const Factor& a, const Factor& b, std::string_view separator);

}  // namespace mcsim
