#include "core/randomization/assigned_columns.hpp"

#include <fmt/format.h>

#include "core/formula/calls.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

/// Whether `test` holds for each term that uses the column, and no fixed effect uses it.
template <class Test>
bool all_terms_using(const Formula& formula, const std::string& name, const Test& test) {
  const auto uses = [&](const auto& part) { return formula.uses(part, name); };
  return std::ranges::none_of(formula.effects, uses) &&
         std::ranges::none_of(formula.slopes, uses) &&
         std::ranges::all_of(formula.terms,
                             [&](const Term& term) { return !uses(term) || test(term); });
}

bool is_linear_in(const Formula& formula, const Column& column) {
  const auto is_bare = [&](const Node* node) {
    return node != nullptr && node->is(Node::Kind::name, column.name);
  };
  const auto is_multiple = [&](const Term& term) {
    Index uses = 0;
    bool has_bare_use = false;
    for (const int atom : term) {
      const Node& node = formula.atoms[atom];
      Names variables;
      collect_variables(node, variables);
      uses += std::ranges::count(variables, column.name);
      has_bare_use = has_bare_use || is_bare(&node) ||
                     (node.is(Node::Kind::call, "i") && is_bare(arguments_of(node)[1]));
    }
    return uses == 1 && has_bare_use;
  };
  return !column.is_factor && all_terms_using(formula, column.name, is_multiple);
}

bool is_row_wise_in(const Formula& formula, const std::string& name) {
  const auto reads_other_rows = [](const Node& node) {
    return is_basis_call(node) || is_sample_call(node) || node.is(Node::Kind::call, "scale") ||
           node.is(Node::Kind::call, "cut");
  };
  return all_terms_using(formula, name, [&](const Term& term) {
    return std::ranges::none_of(
        term, [&](int atom) { return any_node(formula.atoms[atom], reads_other_rows); });
  });
}

Column& column_named(Table& table, const std::string& name) {
  return *std::ranges::find(table.columns(), name, &Column::name);
}

bool are_alike(const Eigen::MatrixXd& x, const Eigen::MatrixXd& z) {
  return x.cols() == z.cols() &&
         ((x - z).colwise().norm().array() <= 1e-12 * z.colwise().norm().array()).all();
}

}  // namespace

AssignedColumns::AssignedColumns(const ModelBuilder& model, const Table& table,
                                 const Exchange& exchange, Names focus, Eigen::MatrixXd real_focus,
                                 Names left_out)
    : model_(model),
      table_(table),
      exchange_(exchange),
      name_(model.formula().assignment.value().of.text),
      focus_(std::move(focus)),
      real_focus_(std::move(real_focus)),
      left_out_(std::move(left_out)),
      is_assigned_(focus_.size()) {
  ModelBuilder own = model_;
  own.expand_terms_using(name_, table_, [&](const TermColumn& column) {
    if (const auto found = std::ranges::find(focus_, column.name); found != focus_.end())
      is_assigned_[found - focus_.begin()] = true;
  });
  if (!contains(is_assigned_, true)) {
    throw InputError(fmt::format(
        "the focus, {}, does not use the assignment '{}'; make a term that uses it the focus",
        list_some(focus_, 4), name_));
  }
  const Eigen::MatrixXd real = evaluate(own, table_, 1);
  controls_ = real.cols() - real_focus_.cols();
  if (!are_alike(real.rightCols(real_focus_.cols()), real_focus_)) {
    throw InputError(fmt::format(
        "the focus takes a statistic of '{}' over rows that are not all fitted, and so cannot be "
        "rebuilt; compute it beforehand, or drop those rows first",
        name_));
  }
  keep_for_quick_rebuilding(own, real);
}

Eigen::MatrixXd AssignedColumns::evaluate(ModelBuilder& model, const Table& table,
                                          Index copies) const {
  const Index rows = table.rows();
  Eigen::MatrixXd focus = Eigen::MatrixXd::Zero(rows, real_focus_.cols());
  for (Index j = 0; j < focus.cols(); ++j) {
    if (!is_assigned_[j])
      focus.col(j) = real_focus_.col(j).transpose().replicate(copies, 1).reshaped();
  }
  std::vector<double> controls;
  model.expand_terms_using(name_, table, [&](const TermColumn& column) {
    if (contains(left_out_, column.name)) return;
    if (const auto found = std::ranges::find(focus_, column.name); found != focus_.end())
      return scatter(column, focus.col(found - focus_.begin()).data());
    if (std::ssize(controls) == kMostFocusColumns * rows) {
      throw InputError(fmt::format(
          "more than the limit of {} controls use the assignment '{}', and each reassignment must "
          "rebuild them; take it out of the fixed effects and the larger interactions",
          kMostFocusColumns, name_));
    }
    controls.resize(controls.size() + rows);
    scatter(column, &controls[controls.size() - rows]);
  });
  const Index count = std::ssize(controls) / rows;
  Eigen::MatrixXd all(rows, count + focus.cols());
  all.leftCols(count) = Eigen::MatrixXd::Map(controls.data(), rows, count);
  all.rightCols(focus.cols()) = focus;
  return all;
}

void AssignedColumns::keep_for_quick_rebuilding(ModelBuilder& model, const Eigen::MatrixXd& real) {
  constexpr Index kMostKeptValues = 30'000'000;
  const Column& assigned = table_.column(name_);
  const bool linear = is_linear_in(model.formula(), assigned);
  const std::vector<Index>& examples = exchange_.examples();
  const Index copies = linear ? 1 : std::ssize(examples);
  if (!linear && (!is_row_wise_in(model.formula(), name_) || copies > 100 ||
                  copies * real.size() > kMostKeptValues))
    return;
  std::vector<Index> rows(copies * table_.rows());
  std::vector<Index> donors(rows.size());
  for (Index k = 0; k < std::ssize(rows); ++k) {
    rows[k] = k / copies;
    donors[k] = examples[k % copies];
  }
  Table stacked = table_.rows_at(rows);
  Column& column = column_named(stacked, name_) = assigned.rows_at(donors);
  if (linear) {
    column.values.setOnes();
    levels_ = assigned.values(examples)(exchange_.values());
  }
  try {
    const Eigen::MatrixXd all = evaluate(model, stacked, copies);
    for (Index k = 0; k < all.cols(); ++k) {
      const Index j = k - (all.cols() - real_focus_.cols());
      kept_.push_back({all.col(k), linear ? 0 : copies, linear && (j < 0 || is_assigned_[j])});
    }
  } catch (const InputError&) {
    return;  // Some row has no value for some d, which no assignment need give it.
  }
  // A level that only the stacked rows have could have changed a baseline.
  if (!are_alike(Rebuilder(*this).columns(exchange_.real()), real)) kept_.clear();
}

template <class Use>
void AssignedColumns::with_entries(const Kept& kept, const Use& use) const {
  const double* values = kept.values.data();
  if (kept.stride > 0) {
    use([values, stride = kept.stride, codes = exchange_.values().data()](Index row, int place) {
      return values[row * stride + codes[place]];
    });
  } else if (kept.scaled) {
    use([values, levels = levels_.data()](Index row, int place) {
      return values[row] * levels[place];
    });
  } else {
    use([values](Index row, int /*place*/) { return values[row]; });
  }
}

const Table& AssignedColumns::Rebuilder::table(const Histories& histories) {
  if (!table_) table_ = source_.table_;
  column_named(*table_, source_.name_) =
      source_.table_.column(source_.name_).rows_at(source_.exchange_.donors(histories));
  return *table_;
}

Eigen::MatrixXd AssignedColumns::Rebuilder::columns(const Histories& histories) {
  const Index rows = source_.table_.rows();
  if (source_.kept_.empty()) {
    if (!model_) model_ = source_.model_;
    try {
      return source_.evaluate(*model_, table(histories), 1);
    } catch (const InputError&) {
      return Eigen::MatrixXd::Zero(rows, source_.real_focus_.cols());
    }
  }
  Eigen::MatrixXd all(rows, source_.kept_.size());
  for (Index k = 0; k < all.cols(); ++k) {
    source_.with_entries(source_.kept_[k], [&](const auto& entry) {
      for (Index i = 0; i < rows; ++i)
        all(i, k) = entry(i, source_.exchange_.place_at(histories, i));
    });
  }
  return all;
}

void AssignedColumns::Rebuilder::open_lanes(Index columns) {
  buffers_.resize(columns);
  lanes_.clear();
  for (Buffer& buffer : buffers_) lanes_.push_back(zero_lanes(buffer, source_.table_.rows()));
}

std::span<Lanes> AssignedColumns::Rebuilder::lanes(const std::array<Histories, kLanes>& histories) {
  const Index rows = source_.table_.rows();
  if (source_.kept_.empty()) {
    std::array<Eigen::MatrixXd, kLanes> each;
    for (Index lane = 0; lane < kLanes; ++lane) each[lane] = columns(histories[lane]);
    // An assignment that gives fewer controls than another gets zeros in front.
    open_lanes(std::ranges::max(each, {}, [](auto& one) { return one.cols(); }).cols());
    for (Index lane = 0; lane < kLanes; ++lane) {
      for (Index back = 1; back <= each[lane].cols(); ++back)
        lanes_.end()[-back].row(lane).head(rows) = each[lane].col(each[lane].cols() - back);
    }
    return lanes_;
  }
  if (lanes_.empty()) open_lanes(std::ssize(source_.kept_));
  const Exchange& exchange = source_.exchange_;
  by_unit_.resize(kLanes, exchange.units().count());
  for (Index lane = 0; lane < kLanes; ++lane)
    by_unit_.row(lane) = Eigen::ArrayXi::Map(histories[lane].data(), by_unit_.cols());
  for (std::size_t k = 0; k < lanes_.size(); ++k) {
    source_.with_entries(source_.kept_[k], [&](const auto& entry) {
      double* next = lanes_[k].data();
      for (Index i = 0; i < rows; ++i) {
        const int* starts = by_unit_.col(exchange.units().numbers()[i]).data();
        const int place = exchange.places()[i];
        for (Index lane = 0; lane < kLanes; ++lane) *next++ = entry(i, starts[lane] + place);
      }
    });
  }
  return lanes_;
}

}  // namespace mcsim
