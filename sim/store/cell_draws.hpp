#pragma once

#include <bitset>

#include "sim/store/store.hpp"

namespace mcsim {

/// Some of a study's estimators, by their position.
using EstimatorSet = std::bitset<kMostEstimators>;

/// A cell's stored replications, put together from every series on the same draws. So it does not
/// matter in which runs, company or order its estimators were computed.
class CellDraws {
 public:
  /// The store and the manifest must outlive it.
  CellDraws(const Store& store, const Manifest& manifest, std::size_t cell);

  struct Stretch {
    Range range;
    EstimatorSet held;
  };
  /// The parts of `range` that lack some estimator, in order.
  [[nodiscard]] std::vector<Stretch> lacking(Range range) const;
  /// The replications that have every estimator.
  [[nodiscard]] RangeSet complete() const;
  [[nodiscard]] double seconds() const;

  /// Visits the complete parts of `range` in order, with records in the manifest's layout.
  void read(Range range, const std::function<void(const Block&)>& visit) const;

  template <class Visit>
  void for_each_record(Range range, const Visit& visit) const {
    read(range, [&](const Block& block) {
      for (Count i = 0; i < block.range.size(); ++i)
        visit(Record(&block.records[i * layout_.size()], block.range.first + i));
    });
  }

 private:
  struct Source {
    std::string fingerprint;
    RecordLayout layout;
    EstimatorSet holds;
    std::vector<std::size_t> positions;  ///< In its records, of each estimator that it holds.
  };

  /// Cuts `range` wherever a source begins or ends.
  [[nodiscard]] std::vector<Stretch> stretches(Range range) const;
  [[nodiscard]] bool covers(const Source& source, Range stretch) const;
  /// Visits a source's blocks with their records in its layout, whichever format wrote them.
  void read_source(const Source& source, Range range,
                   const std::function<void(const Block&)>& visit) const;
  void assemble(Range range, const std::function<void(const Block&)>& visit) const;

  const Store& store_;
  const Manifest& manifest_;
  const CellInfo& cell_;
  RecordLayout layout_;
  EstimatorSet all_;
  EstimatorSet fitting_;         // those that need least squares
  std::vector<Source> sources_;  // the cell's own fingerprint first
};

}  // namespace mcsim
