#include "core/inference/distributions.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace mcsim {
namespace {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using Normal = boost::math::normal_distribution<double, InDouble>;
using StudentT = boost::math::students_t_distribution<double, InDouble>;
using FisherF = boost::math::fisher_f_distribution<double, InDouble>;
using ChiSquared = boost::math::chi_squared_distribution<double, InDouble>;

}  // namespace

double critical_value(double alpha, double dof) {
  return std::isinf(dof) ? quantile(complement(Normal(), alpha / 2))
                         : quantile(complement(StudentT(dof), alpha / 2));
}

double p_value(double t, double dof) {
  if (std::isinf(t)) return 0;
  return 2 * (std::isinf(dof) ? cdf(Normal(), -std::abs(t)) : cdf(StudentT(dof), -std::abs(t)));
}

double wald_critical_value(double alpha, double restrictions, double dof) {
  if (!std::isinf(dof))
    return restrictions * quantile(complement(FisherF(restrictions, dof), alpha));
  return quantile(complement(ChiSquared(restrictions), alpha));
}

double wald_p_value(double statistic, double restrictions, double dof) {
  if (std::isinf(statistic)) return 0;
  if (!std::isinf(dof))
    return cdf(complement(FisherF(restrictions, dof), statistic / restrictions));
  return cdf(complement(ChiSquared(restrictions), statistic));
}

}  // namespace mcsim
