#include "core/kernels/reduced_system.hpp"

#include <numeric>

#include "core/kernels/lane_gradients.hpp"

namespace mcsim {
namespace {

// Eliminating an unknown joins all its neighbours. Up to so many, that adds few entries.
constexpr std::size_t kMostNeighbours = 4;
// A hub, such as a year's dummy, is a neighbour of nearly all already, and so does not count.
constexpr Index kMostWithHubs = 128;

/// Those that could be eliminated, by their number of neighbours.
std::array<std::vector<int>, kMostNeighbours + 1> by_neighbours(const SlabMatrix& a) {
  const double hub = std::max(64.0, 10 * std::sqrt(static_cast<double>(a.order())));
  std::vector<char> is_hub(a.order());
  for (Index i = 0; i < a.order(); ++i)
    is_hub[i] = static_cast<char>(static_cast<double>(a.row(i).size()) > hub);
  std::array<std::vector<int>, kMostNeighbours + 1> rows;
  for (int i = 0; i < a.order(); ++i) {
    if (is_hub[i] != 0 || std::ssize(a.row(i)) > kMostWithHubs) continue;
    std::size_t count = 0;
    for (const SparseEntry& entry : a.row(i)) count += is_hub[entry.col] == 0 ? 1 : 0;
    if (count <= kMostNeighbours) rows.at(count).push_back(i);
  }
  return rows;
}

}  // namespace

void ReducedSystem::reduce(const SlabMatrix& a, const Eigen::ArrayXd& floors,
                           const std::vector<bool>& early, Crew& crew) {
  eliminated_.clear();
  multipliers_.clear();
  skipped_.clear();
  unknowns_.resize(a.order());
  std::iota(unknowns_.begin(), unknowns_.end(), 0);
  pivots_ = a.diagonal();
  const SlabMatrix* left = &a;
  for (const std::vector<bool>* only : {&early, static_cast<const std::vector<bool>*>(nullptr)}) {
    if (only != nullptr && std::find(early.begin(), early.end(), true) == early.end()) continue;
    for (std::vector<Fate> fates; !(fates = choose(*left, floors, only)).empty(); left = &core_)
      eliminate(*left, fates, crew);
  }
  if (left == &a) core_ = a;
}

std::vector<ReducedSystem::Fate> ReducedSystem::choose(const SlabMatrix& a,
                                                       const Eigen::ArrayXd& floors,
                                                       const std::vector<bool>* only) const {
  // A round passes over the whole matrix. It must shrink that, or else shorten many chains.
  constexpr Index kLeastShare = 50;
  constexpr Index kLeastLinks = 32;
  std::vector<Fate> fates(a.order(), Fate::stays);
  bool is_worthwhile = false;
  for (Index i = 0; i < a.order(); ++i) {
    if (a.diagonal()[i] > floors[unknowns_[i]]) continue;
    fates[i] = Fate::skipped;
    is_worthwhile = true;
  }
  std::vector<char> is_neighbour(a.order(), 0);
  Index count = 0;
  const auto candidates = by_neighbours(a);
  for (std::size_t neighbours = 0; neighbours < candidates.size(); ++neighbours) {
    for (const int i : candidates.at(neighbours)) {
      if (fates[i] != Fate::stays || is_neighbour[i] != 0) continue;
      if (only != nullptr && !(*only)[unknowns_[i]]) continue;
      fates[i] = Fate::eliminated;
      for (const SparseEntry& entry : a.row(i)) is_neighbour[entry.col] = 1;
      ++count;
    }
    is_worthwhile = is_worthwhile || (neighbours <= 2 && count >= kLeastLinks);
  }
  if (!is_worthwhile && count * kLeastShare <= a.order()) fates.clear();
  return fates;
}

void ReducedSystem::eliminate(const SlabMatrix& a, const std::vector<Fate>& fates, Crew& crew) {
  std::vector<int> places(a.order(), -1);
  std::vector<int> staying;
  for (int i = 0; i < a.order(); ++i) {
    if (fates[i] == Fate::skipped) skipped_.push_back(unknowns_[i]);
    if (fates[i] == Fate::stays) {
      places[i] = static_cast<int>(staying.size());
      staying.push_back(i);
    }
    if (fates[i] != Fate::eliminated) continue;
    eliminated_.push_back(unknowns_[i]);
    for (const auto& [row, col, value] : a.row(i)) {
      if (fates[col] == Fate::stays) multipliers_.add(unknowns_[col], value / a.diagonal()[i]);
    }
    multipliers_.end_row();
  }
  SlabMatrix next;
  next.build(std::ssize(staying), HUGE_VAL, crew, [&](Index place, RowSums& sums) {
    const int i = staying[place];
    sums.add(places[i], a.diagonal()[i]);
    for (const auto& [row, col, value] : a.row(i)) {
      if (places[col] >= 0) sums.add(places[col], value);
      if (fates[col] != Fate::eliminated) continue;
      const double multiplier = value / a.diagonal()[col];
      for (const SparseEntry& beyond : a.row(col)) {
        if (places[beyond.col] >= 0) sums.add(places[beyond.col], -multiplier * beyond.value);
      }
    }
  });
  core_ = std::move(next);
  for (int& i : staying) i = unknowns_[i];
  unknowns_ = std::move(staying);
  for (Index i = 0; i < core_.order(); ++i) pivots_[unknowns_[i]] = core_.diagonal()[i];
}

bool ReducedSystem::solve(Lanes b, const Lane& tolerance, Index most_steps, Crew& crew) const {
  for (Index e = 0; e < std::ssize(eliminated_); ++e) {
    const Lane own = b.col(eliminated_[e]);
    for (const SparseEntry& entry : multipliers_.row(e)) b.col(entry.col) -= entry.value * own;
  }
  Buffer buffer;
  Lanes core = zero_lanes(buffer, core_.order());
  for (Index i = 0; i < core_.order(); ++i) core.col(i) = b.col(unknowns_[i]);
  if (!solve_by_gradients(core_, core, tolerance, most_steps, crew)) return false;
  for (Index i = 0; i < core_.order(); ++i) b.col(unknowns_[i]) = core.col(i);
  for (const int j : skipped_) b.col(j).setZero();
  for (Index e = std::ssize(eliminated_); e-- > 0;) {
    Lane own = b.col(eliminated_[e]) * (1 / pivots_[eliminated_[e]]);
    for (const SparseEntry& entry : multipliers_.row(e)) own -= entry.value * b.col(entry.col);
    b.col(eliminated_[e]) = own;
  }
  return true;
}

}  // namespace mcsim
