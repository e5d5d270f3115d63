#include "core/kernels/slab_matrix.hpp"

#include "core/cancellation.hpp"

namespace mcsim {

bool SlabMatrix::build(Index order, double most, Crew& crew,
                       const std::function<void(Index, RowSums&)>& add_row) {
  slabs_.assign((order + kSlab - 1) / kSlab, {});
  diagonal_.setZero(order);
  std::vector<RowSums> sums(crew.size());
  std::vector<SparseRows> drafts(crew.size());  // so that a slab takes no more memory than it needs
  std::atomic<Index> entries = 0;
  const auto is_within = [&] { return static_cast<double>(entries) <= most; };
  // The longest rows mostly come last, and should not be left to the end.
  crew.for_each(slabs(), [&](Index number, int hand) {
    CancellableWork::check();
    const Index slab = slabs() - 1 - number;
    RowSums& own = sums[hand];
    SparseRows& draft = drafts[hand];
    own.places_.resize(order, -1);
    draft.clear();
    for (Index i = slab * kSlab; i < std::min(order, (slab + 1) * kSlab) && is_within(); ++i) {
      add_row(i, own);
      for (const auto& [col, sum] : own.sums_) {
        own.places_[col] = -1;
        if (col == i) diagonal_[i] = sum.value();
        if (col != i) draft.add(col, sum.value());
      }
      own.sums_.clear();
      draft.end_row();
    }
    entries += std::ssize(draft.entries());
    slabs_[slab] = draft;
  });
  entries_ = static_cast<double>(entries);
  return is_within();
}

void SlabMatrix::multiply_slab(Index slab, const Lanes& x, Lanes y) const {
  const Index first = slab * kSlab;
  const Index count = slabs_[slab].rows();
  for (Index i = first; i < first + count; ++i) y.col(i) = diagonal_[i] * x.col(i);
  kernels().add_sparse_times(slabs_[slab].view(count), x.data(), y.col(first).data());
}

}  // namespace mcsim
