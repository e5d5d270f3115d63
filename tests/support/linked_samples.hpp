#pragma once

// Workers who move between firms, for the sparse route.

#include "core/projection/sparse_builder.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {

struct Careers {
  std::vector<int> person;
  std::vector<int> firm;
  std::vector<int> year;
};

/// Moves stay within one of the markets, so those are connected sets at most. But each of the first
/// `bridges` persons moves once, from one market to the next.
inline Careers careers(int persons, int firms, int markets, int bridges, Random& random) {
  Careers all;
  const auto firm_in = [&](int market) {
    return market % markets + markets * random.integer(0, firms / markets - 1);
  };
  for (int person = 0; person < persons; ++person) {
    int firm = firm_in(person);
    const int start = random.integer(0, 1);
    const int end = person < bridges ? 5 : random.integer(start + 1, 6);
    for (int year = start; year < end; ++year) {
      if (person < bridges ? year == 3 : random.uniform() < 0.25)
        firm = firm_in(person < bridges ? person + 1 : person);
      all.person.push_back(person);
      all.firm.push_back(firm);
      all.year.push_back(year);
    }
  }
  return all;
}

/// A column for each level, with these values in its rows, or else ones.
inline void add_levels(const std::vector<int>& levels, SparseBuilder& builder,
                       const Eigen::ArrayXd& values = {}) {
  const int count = 1 + *std::max_element(levels.begin(), levels.end());
  const RowsByLevel rows(levels, count);
  for (int level = 0; level < count; ++level) {
    std::vector<double> own;
    for (const int i : rows[level]) own.push_back(values.size() > 0 ? values[i] : 1);
    builder.add_column(rows[level], own);
  }
}

/// The seed's digits choose the third factor, slopes, dense controls, and whether the
/// persons are absorbed.
inline Controls linked_controls(int seed, const Careers& data, Random& random) {
  const Index rows = std::ssize(data.person);
  Controls controls;
  SparseBuilder builder;
  if (seed % 7 == 6) {
    add_levels(data.person, builder);
  } else {
    controls.groups = data.person;
  }
  add_levels(data.firm, builder);
  if (seed % 2 == 1) add_levels(data.year, builder);
  const Eigen::ArrayXd dates = Eigen::ArrayXi::Map(data.year.data(), rows).cast<double>() + 1990;
  if (seed / 2 % 4 == 1) add_levels(data.person, builder, dates);
  if (seed / 2 % 4 == 2) add_levels(data.firm, builder, dates);
  builder.write(rows, controls.sparse);
  if (seed / 8 % 2 == 1) controls.dense = random.normals(rows, 2);
  return controls;
}

/// They choose weights and the focus too.
inline Sample linked_sample(int seed, const Careers& data, Random& random) {
  const Index rows = std::ssize(data.person);
  Sample sample = sample_with(linked_controls(seed, data, random), rows, 1 + seed % 3 / 2, random);
  if (seed / 16 % 2 == 1) sample.sampling.weights = uneven_weights(rows, random);
  return sample;
}

}  // namespace mcsim::test
