#include "sim/summary/audit_rounds.hpp"

#include "sim/store/cell_draws.hpp"
#include "sim/summary/summary.hpp"

namespace mcsim {

AuditRounds::AuditRounds(const Manifest& manifest)
    : manifest_(manifest),
      end_(manifest.settings.replications),
      next_check_(manifest.audit.round > 0 ? manifest.audit.round : end_) {}

Count AuditRounds::update(const Store& store) {
  for (; next_check_ < end_; next_check_ += manifest_.audit.round) {
    for (std::size_t cell = 0; cell < manifest_.cells.size(); ++cell) {
      if (CellDraws(store, manifest_, cell).complete().count({0, next_check_}) < next_check_)
        return end_;
    }
    const Summary so_far = summarise_first(store, manifest_, manifest_.settings.alpha, next_check_);
    if (std::ranges::none_of(so_far.recommendations, &Recommendation::close)) end_ = next_check_;
  }
  return end_;
}

}  // namespace mcsim
