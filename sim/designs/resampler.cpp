#include "sim/designs/resampler.hpp"

#include <fmt/format.h>

#include <boost/random/uniform_int_distribution.hpp>

#include "sim/designs/registry.hpp"
#include "sim/expression/expression.hpp"
#include "sim/expression/row_layout.hpp"

namespace mcsim {

Resampler::Resampler(const DesignData& data, Index rows, const Parameters& parameters)
    : file_(data.file), by_(data.by), drawn_(rows) {
  if (!by_.empty())
    groups_ = layout_of(file_->table.rows(), nullptr, &file_->table.column(by_), true).samples;
  groups_drawn_ = groups_.size();
  if (data.groups.empty()) return;
  Names doubts;
  const double count = evaluate_constant(data.groups, parameters, doubts);
  const double most = std::floor(kMostRows * static_cast<double>(groups_.size()) /
                                 static_cast<double>(file_->table.rows()));
  if (count < 1 || count > most || count != std::floor(count)) {
    throw InputError(
        fmt::format("the data's 'groups' is {}; make it a whole number from 1 to {}", count, most));
  }
  groups_drawn_ = static_cast<std::size_t>(count);
}

Index Resampler::draw(Stream& stream, std::span<Column> columns) {
  const Table& table = file_->table;
  const boost::random::uniform_int_distribution<int> pick(
      0, static_cast<int>(by_.empty() ? table.rows() : std::ssize(groups_)) - 1);
  if (by_.empty()) {
    for (int& row : drawn_) row = pick(stream);
  } else {
    drawn_.clear();
    copies_.clear();
  }
  for (std::size_t copy = 1; copy <= groups_drawn_; ++copy) {
    const std::vector<int>& group = groups_[pick(stream)];
    drawn_.insert(drawn_.end(), group.begin(), group.end());
    copies_.resize(drawn_.size(), static_cast<double>(copy));
    if (static_cast<double>(drawn_.size()) > kMostRows) {
      throw std::domain_error(fmt::format(
          "the groups drawn have more than the limit of {:.0f} rows; use a smaller file",
          kMostRows));
    }
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const Column& source = table.columns()[c];
    Column& column = columns[c];
    if (source.name == by_) {
      column = {
          by_, Eigen::ArrayXd::Map(copies_.data(), std::ssize(copies_)), {}, source.is_factor};
      continue;
    }
    if (source.values.size() > 0) column.values = source.values(drawn_);
    if (source.labels.codes.empty()) continue;
    column.labels.codes.resize(drawn_.size());
    std::transform(drawn_.begin(), drawn_.end(), column.labels.codes.begin(),
                   [&](int row) { return source.labels.codes[row]; });
  }
  return std::ssize(drawn_);
}

}  // namespace mcsim
