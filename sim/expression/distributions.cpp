#include "sim/expression/distributions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/random/bernoulli_distribution.hpp>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/lognormal_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/student_t_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <cmath>

#include "core/kernels/exponentials.hpp"
#include "sim/base/draws.hpp"

namespace mcsim {
namespace {

namespace br = boost::random;

void require_argument(bool holds, std::string_view rule, double value) {
  if (!holds || !std::isfinite(value)) {
    throw std::domain_error(fmt::format("{}, not {}", rule, value));
  }
}

double draw_standard_normal(Stream& stream) {
  return br::normal_distribution<double>()(stream);
}

void require_spread(std::string_view rule, const double* a) {
  if (a != nullptr) require_argument(a[1] >= 0, rule, a[1]);
}
constexpr std::string_view kNormalRule = "normal() needs a standard deviation of at least 0";
constexpr std::string_view kLognormalRule = "lognormal() needs a standard deviation of at least 0";

double draw_normal(Stream& stream, const double* a) {
  require_spread(kNormalRule, a);
  return a[0] + a[1] * draw_standard_normal(stream);
}

void fill_with_normals(Stream& stream, const double* a, std::span<double> values) {
  require_spread(kNormalRule, a);
  fill_normal(stream, values);
  if (a == nullptr || (a[0] == 0 && a[1] == 1)) return;
  for (double& value : values) value = a[0] + a[1] * value;
}

double draw_standard_uniform(Stream& stream) {
  return br::uniform_01<double>()(stream);
}

double draw_uniform(Stream& stream, const double* a) {
  require_argument(a[1] >= a[0], "uniform() needs an upper end at or above its lower end", a[1]);
  return a[0] + (a[1] - a[0]) * draw_standard_uniform(stream);
}

double draw_bernoulli(Stream& stream, const double* a) {
  require_argument(a[0] >= 0 && a[0] <= 1, "bernoulli() needs a probability from 0 to 1", a[0]);
  return br::bernoulli_distribution<double>(a[0])(stream) ? 1 : 0;
}

double draw_student(Stream& stream, const double* a) {
  require_argument(a[0] > 0, "student_t() needs positive degrees of freedom", a[0]);
  return br::student_t_distribution<double>(a[0])(stream);
}

double draw_chi_squared(Stream& stream, const double* a) {
  require_argument(a[0] > 0, "chi_squared() needs positive degrees of freedom", a[0]);
  return br::chi_squared_distribution<double>(a[0])(stream);
}

double draw_standard_lognormal(Stream& stream) {
  return br::lognormal_distribution<double>()(stream);
}

double draw_lognormal(Stream& stream, const double* a) {
  require_spread(kLognormalRule, a);
  return br::lognormal_distribution<double>(a[0], a[1])(stream);
}

void fill_with_lognormals(Stream& stream, const double* a, std::span<double> values) {
  require_spread(kLognormalRule, a);
  fill_with_normals(stream, a, values);
  exponentiate(values);
}

double draw_standard_exponential(Stream& stream) {
  return br::exponential_distribution<double>()(stream);
}

double draw_exponential(Stream& stream, const double* a) {
  require_argument(a[0] > 0, "exponential() needs a positive rate", a[0]);
  return draw_standard_exponential(stream) / a[0];
}

double draw_integer(Stream& stream, const double* a) {
  for (const double end : {a[0], a[1]}) {
    require_argument(end == std::floor(end) && std::abs(end) <= 1e15,
                     "uniform_int() needs whole numbers up to 1e15", end);
  }
  require_argument(a[1] >= a[0], "uniform_int() needs an upper end at or above its lower end",
                   a[1]);
  return static_cast<double>(br::uniform_int_distribution<std::int64_t>(
      static_cast<std::int64_t>(a[0]), static_cast<std::int64_t>(a[1]))(stream));
}

double draw_poisson(Stream& stream, const double* a) {
  require_argument(a[0] >= 0 && a[0] <= 1e9, "poisson() needs a mean from 0 to 1e9", a[0]);
  if (a[0] == 0) return 0;
  return static_cast<double>(br::poisson_distribution<std::int64_t>(a[0])(stream));
}

double draw_binomial(Stream& stream, const double* a) {
  require_argument(a[0] >= 0 && a[0] <= 1e9 && a[0] == std::floor(a[0]),
                   "binomial() needs a whole number of trials from 0 to 1e9", a[0]);
  require_argument(a[1] >= 0 && a[1] <= 1, "binomial() needs a probability from 0 to 1", a[1]);
  return static_cast<double>(
      br::binomial_distribution<std::int64_t>(static_cast<std::int64_t>(a[0]), a[1])(stream));
}

double draw_gamma(Stream& stream, const double* a) {
  require_argument(a[0] > 0, "gamma_dist() needs a positive shape", a[0]);
  require_argument(a[1] > 0, "gamma_dist() needs a positive scale", a[1]);
  return br::gamma_distribution<double>(a[0], a[1])(stream);
}

double draw_beta(Stream& stream, const double* a) {
  for (const double shape : {a[0], a[1]})
    require_argument(shape > 0, "beta_dist() needs positive shapes", shape);
  // Not Boost's, whose draws for tiny shapes depend on its version.
  const double first = br::gamma_distribution<double>(a[0])(stream);
  return first / (first + br::gamma_distribution<double>(a[1])(stream));
}

}  // namespace

std::string Distribution::usage() const {
  return fmt::format("{}({})", name, fmt::join(parameters, ", "));
}

const std::vector<Distribution>& distributions() {
  static const std::vector<Distribution> all{
      {"normal", {"mean", "sd"}, draw_normal, draw_standard_normal, fill_with_normals},
      {"uniform", {"low", "high"}, draw_uniform, draw_standard_uniform},
      {"bernoulli", {"p"}, draw_bernoulli},
      {"student_t", {"dof"}, draw_student},
      {"t", {"dof"}, draw_student},
      {"chi_squared", {"dof"}, draw_chi_squared},
      {"chisq", {"dof"}, draw_chi_squared},
      {"lognormal",
       {"meanlog", "sdlog"},
       draw_lognormal,
       draw_standard_lognormal,
       fill_with_lognormals},
      {"exponential", {"rate"}, draw_exponential, draw_standard_exponential},
      {"uniform_int", {"low", "high"}, draw_integer},
      {"poisson", {"mean"}, draw_poisson},
      {"binomial", {"trials", "p"}, draw_binomial},
      {"gamma_dist", {"shape", "scale"}, draw_gamma},
      {"beta_dist", {"a", "b"}, draw_beta},
  };
  return all;
}

}  // namespace mcsim
