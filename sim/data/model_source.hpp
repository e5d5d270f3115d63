#pragma once

#include <variant>

#include "core/formula/column_uses.hpp"
#include "core/formula/sampling_columns.hpp"
#include "core/inference/chosen_method.hpp"
#include "core/model/fitted_model.hpp"
#include "core/model/matrix_model.hpp"
#include "core/monitor.hpp"
#include "sim/data/entries.hpp"
#include "sim/data/lent_table.hpp"

namespace mcsim {

/// A regression on the user's data.
struct ModelSource {
  /// A path, "-" for standard input, a table, or what another program has fitted.
  std::variant<std::string, Table, LentTable, MatrixModel> data;
  std::string formula;  ///< That of a MatrixModel is only shown.
  FocusRequest focus{};
  Index min_count = 0;  ///< 0/1 controls that are on in fewer rows are dropped.
  MissingWords missing_words{};
  SamplingColumns sampling{};
  Names extras{};  ///< Columns that were added to the user's data, and that "." leaves out.
  bool measures_fit = false;  ///< As in ModelOptions.
  std::shared_ptr<const std::string> kept_file{};

  /// Reads its file now, for several fits; a pipe can be read only once.
  void keep_file();
  /// The data, as messages name them.
  [[nodiscard]] std::string data_name() const;
  [[nodiscard]] bool has_instruments() const;
};

/// The columns that the model and the methods would read from data with these, whose names are
/// normalised.
std::vector<ColumnUse> columns_wanted(const ModelSource& source,
                                      std::span<const ChosenMethod> methods, const Names& names);

/// A fit that has all that the methods need. Throws InputError on any fault in the data, the
/// formula or the model. If `data_digest` is not null, it gets a hash that tells these data from
/// any others.
FittedModel fit_source(const ModelSource& source, std::span<const ChosenMethod> methods,
                       const Monitor& monitor, std::string* data_digest = nullptr,
                       const Iteration& iteration = {});

}  // namespace mcsim
