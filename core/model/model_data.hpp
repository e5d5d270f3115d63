#pragma once

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"
#include "core/model/reading.hpp"

namespace mcsim {

/// How a column in use was read. It can serve both as numbers and as a factor.
struct ColumnReport {
  std::string name;
  /// "number", "float", "logical" or "date"; empty if it is only a factor.
  std::string number_type;
  Index levels = 0;  ///< 0 unless it is a factor.
  Index missing = 0;
  bool asked_for = false;  ///< Whether the formula itself makes it a factor.
};

struct DataReport {
  Index rows = 0;
  std::vector<ColumnReport> columns;
  Reading reading;
  Index weightless_rows = 0;  ///< Complete, but of weight zero.
  std::string subset{};
  Index rows_outside_subset = 0;
  std::string program{};          ///< That fitted the model first and chose its rows, if any did.
  bool has_own_clusters = false;  ///< The clusters are those of that fit.
};

/// The columns that a formula uses, in the rows that it can use.
struct ModelData {
  Formula formula;
  Table table;
  DataReport report;
};

/// Tells the formula which of its variables have several columns in the table.
void note_blocks(const Table& table, Formula& formula);

/// Reports on the table's columns, and drops the rows that the formula cannot use or that have no
/// weight. Throws InputError if none is left. Columns that another `program` has made get no
/// report.
ModelData prepare_model_data(Formula formula, Table table, Reading reading,
                             std::string program = "");

/// How the file and its columns were read, in a few lines however many there are.
Names describe_reading(const DataReport& report);

}  // namespace mcsim
