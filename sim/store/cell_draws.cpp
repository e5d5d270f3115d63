#include "sim/store/cell_draws.hpp"

#include <numeric>
#include <set>

#include "sim/store/earlier_records.hpp"

namespace mcsim {

CellDraws::CellDraws(const Store& store, const Manifest& manifest, std::size_t cell)
    : store_(store),
      manifest_(manifest),
      cell_(manifest.cells[cell]),
      layout_(manifest.layout(cell)) {
  const std::string& fingerprint = manifest.cells[cell].fingerprint;
  const std::size_t count = manifest.settings.estimators.size();
  std::vector<std::size_t> in_order(count);
  std::iota(in_order.begin(), in_order.end(), 0);
  for (std::size_t e = 0; e < count; ++e) {
    all_.set(e);
    fitting_[e] = manifest.settings.estimators[e].needs_fit();
  }
  sources_.push_back({fingerprint, layout_, all_, in_order});

  const Series* own = store.series(fingerprint);
  if (own == nullptr) return;
  for (const std::string& other : store.series_on(own->draws)) {
    const auto& theirs = store.series(other)->estimators;
    Source source{other, manifest.layout(cell, theirs), {}, {}};
    for (std::size_t e = 0; e < count; ++e) {
      const auto found =
          std::find_if(theirs.begin(), theirs.end(), [&](const StoredMethod& choice) {
            return choice.identity == own->estimators.at(e).identity &&
                   choice.fields == own->estimators[e].fields;
          });
      source.holds[e] = found != theirs.end();
      source.positions.push_back(found - theirs.begin());
    }
    if (other != fingerprint && source.holds.any()) sources_.push_back(std::move(source));
  }
}

bool CellDraws::covers(const Source& source, Range stretch) const {
  return store_.stored(source.fingerprint).count(stretch) > 0;
}

std::vector<CellDraws::Stretch> CellDraws::stretches(Range range) const {
  if (range.size() <= 0) return {};
  std::set<Count> ends{range.end};
  for (const Source& source : sources_) {
    for (const Range& part : store_.stored(source.fingerprint).parts(range))
      ends.insert({part.first, part.end});
  }
  ends.erase(range.first);
  std::vector<Stretch> all;
  for (const Count end : ends) {
    Stretch stretch{{all.empty() ? range.first : all.back().range.end, end}, {}};
    for (const Source& source : sources_) {
      if (covers(source, stretch.range)) stretch.held |= source.holds;
    }
    all.push_back(stretch);
  }
  return all;
}

std::vector<CellDraws::Stretch> CellDraws::lacking(Range range) const {
  std::vector<Stretch> all = stretches(range);
  std::erase_if(all, [&](const Stretch& stretch) { return stretch.held == all_; });
  return all;
}

RangeSet CellDraws::complete() const {
  RangeSet set;
  for (const auto& [range, held] : stretches(kAllReplications)) {
    if (held == all_) set.add(range);
  }
  return set;
}

double CellDraws::seconds() const {
  double total = 0;
  for (const Source& source : sources_) total += store_.seconds(source.fingerprint);
  return total;
}

void CellDraws::read(Range range, const std::function<void(const Block&)>& visit) const {
  constexpr std::size_t kMostBytes = 1U << 22U;  // twice a usual block, so that few are read twice
  const auto step = static_cast<Count>(std::max<std::size_t>(kMostBytes / layout_.size(), 1));
  for (const auto& [part, held] : stretches(range)) {
    if (covers(sources_[0], part)) {
      read_source(sources_[0], part, visit);
    } else if (held == all_) {
      for (Count first = part.first; first < part.end; first += step)
        assemble({first, std::min(first + step, part.end)}, visit);
    }
  }
}

void CellDraws::read_source(const Source& source, Range range,
                            const std::function<void(const Block&)>& visit) const {
  store_.read(source.fingerprint, range, [&](const Block& block) {
    if (!block.is_earlier) {
      store_.require_record_size(block, source.layout.size());
      return visit(block);
    }
    const Series* series = store_.series(source.fingerprint);
    const EarlierRecords earlier(
        cell_, series != nullptr ? series->estimators : manifest_.settings.estimators,
        source.layout);
    store_.require_record_size(block, earlier.size());
    visit({block.range, earlier.converted(block.records), block.seconds});
  });
}

void CellDraws::assemble(Range range, const std::function<void(const Block&)>& visit) const {
  std::string records(layout_.size() * range.size(), '\0');
  double seconds = 0;
  EstimatorSet missing = all_;
  for (const Source& source : sources_) {
    const EstimatorSet taken = source.holds & missing;
    if (taken.none() || !covers(source, range)) continue;
    // A series of a user's functions may lack the least-squares estimates.
    const bool has_fit = (taken & fitting_).any();
    const bool gives_header = missing == all_ || (has_fit && (missing & fitting_) == fitting_);
    read_source(source, range, [&](const Block& block) {
      seconds += block.seconds;
      for (Count i = 0; i < block.range.size(); ++i) {
        char* record = &records[(block.range.first - range.first + i) * layout_.size()];
        const char* theirs = &block.records[i * source.layout.size()];
        // Machines may differ on a focus that is barely identified; then it counts as not.
        if (gives_header || (has_fit && !Record(theirs, 0).identified()))
          layout_.copy_header(record, theirs);
        for (std::size_t e = 0; e < source.positions.size(); ++e) {
          if (taken[e]) layout_.copy_part(record, e, source.layout, theirs, source.positions[e]);
        }
      }
    });
    missing &= ~taken;
  }
  visit({range, records, seconds});
}

}  // namespace mcsim
