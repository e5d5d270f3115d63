#include "sim/data/model_source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/calls.hpp"
#include "core/formula/subset.hpp"
#include "core/model/refit.hpp"
#include "core/text/literals.hpp"
#include "sim/base/encoding.hpp"
#include "sim/base/files.hpp"
#include "sim/base/keys.hpp"
#include "sim/data/gzip.hpp"
#include "sim/data/table_reader.hpp"

namespace mcsim {
namespace {

/// Whether the formula has what release 1.0 evaluated wrongly: a chain of comparisons, T or F
/// beside a column t or f, or a step function of a float or a long id.
bool needs_corrected_rules(const Formula& formula, const Table& table, const Names& typed) {
  const auto is_inexact = [&](const Node& node) {
    if (node.kind != Node::Kind::name || !contains(names_of(table.columns()), node.text))
      return false;
    const Column& column = table.column(node.text);
    return column.type == Column::Type::single_precision ||
           (column.values.abs() >= kFirstInexactWhole).any();
  };
  return any_node(formula.syntax, [&](const Node& node) {
    const bool steps = is_comparison(node) || node.text == "floor" || node.text == "ceiling";
    return is_order_chain(node) || (steps && any_node(node, is_inexact)) ||
           (node.is(Node::Kind::number, "TRUE") && contains(typed, "T")) ||
           (node.is(Node::Kind::number, "FALSE") && contains(typed, "F"));
  });
}

template <class Values>
std::string digest_of_values(const Values& values) {
  return digest({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])});
}

std::string digest_of_table(const LentTable& table) {
  std::string text;
  for (std::size_t place = 0; place < table.names.size(); ++place) {
    const Column column = table.column(place);
    text += fmt::format("{} {} {} {} {} {} {};", Names{column.name}, static_cast<int>(column.type),
                        column.is_factor, digest_of_values(column.values),
                        digest_of_values(column.labels.codes), column.labels.levels,
                        column.value_labels);
    if (!column.block) continue;
    for (const auto& [name, rows, values] : column.block->parts())
      text +=
          fmt::format("{} {} {};", Names{name}, digest_of_values(rows), digest_of_values(values));
  }
  return digest(text);
}

std::string digest_of_model(const MatrixModel& model) {
  std::string text =
      fmt::format("{} {} {} {} {} {};", model.names, digest_of_values(model.regressors),
                  digest_of_values(model.outcome), digest_of_values(model.weights),
                  digest_of_values(model.offset), digest_of_table(lent(model.variables)));
  for (const MatrixModel::Term& term : model.fitted_terms())
    text += fmt::format("{} {};", term.columns, term.factors);
  for (const MatrixModel::Term& term : model.instruments)
    text += fmt::format("{} for {};", term.columns, model.endogenous);
  for (const MatrixModel::Effect& effect : model.effects) {
    text += fmt::format("{} {};", digest_of_values(effect.levels.codes), effect.has_intercepts);
    for (const Column& slope : effect.slopes) text += digest_of_values(slope.values);
  }
  return digest(text);
}

std::string bytes_of_file(const std::string& path) {
  return path == "-" ? read_standard_input(kLargestDataFile) : read_file(path, kLargestDataFile);
}

Names all_normalised(Names texts) {
  for (std::string& text : texts) text = normalised(text);
  return texts;
}

Formula formula_among(Names names, FormulaSyntax syntax, const ModelSource& source,
                      const std::vector<Names>& other_clusters) {
  std::erase(names, "");
  Names usable = names;
  const Names typed = variables_of(syntax);
  std::erase_if(usable, [&](const std::string& name) {
    return contains(source.extras, name) && !contains(typed, name);
  });
  Formula formula = expand_formula(std::move(syntax), usable, source.extras);
  SamplingColumns sampling{all_normalised(source.sampling.clusters),
                           normalised(source.sampling.weights)};
  for (const Names& texts : other_clusters)
    sampling.other_clusters.push_back(all_normalised(texts));
  sampling.assignment = source.sampling.assignment;
  for (const auto& [option, text] : AssignmentNames::options(sampling.assignment))
    *text = normalised(*text);
  add_sampling_columns(sampling, names, formula);
  // A method finds its clusters by the text that it has.
  for (std::size_t k = 0; k < other_clusters.size(); ++k)
    formula.other_clusters[k].first = other_clusters[k];
  if (!source.sampling.subset.empty())
    add_subset(parse_subset(normalised(source.sampling.subset)), names, formula);
  return formula;
}

/// Takes the reader, so that a file's bytes are freed with it.
ModelData read_model_data(std::unique_ptr<TableReader> reader, FormulaSyntax syntax,
                          const ModelSource& source, const std::vector<Names>& other_clusters,
                          Reading reading) {
  const Names typed = variables_of(syntax);
  Formula formula = formula_among(reader->names(), std::move(syntax), source, other_clusters);
  Table table = reader->read(columns_used(formula), source.missing_words, reading);
  reader.reset();
  if (!reading.guessed_encoding.empty()) {
    reading.warnings.push_back(
        fmt::format("The file does not state its encoding, and was read as {}. If its names or "
                    "labels look wrong, save it as UTF-8.",
                    reading.guessed_encoding));
  }
  if (needs_corrected_rules(formula, table, typed)) reading.corrects_first_release = true;
  return prepare_model_data(std::move(formula), std::move(table), std::move(reading));
}

ModelData load_model_data(const ModelSource& source, const std::vector<Names>& other_clusters,
                          std::string* data_digest) {
  FormulaSyntax syntax = parse_formula(normalised(source.formula));
  const auto* path = std::get_if<std::string>(&source.data);
  std::string bytes;
  // A constant branch would make the result constant, and its assignment a copy.
  if (path != nullptr)
    bytes = source.kept_file ? std::string(*source.kept_file) : bytes_of_file(*path);
  try {
    if (path == nullptr) {
      const auto* own = std::get_if<Table>(&source.data);
      const LentTable table = own != nullptr ? lent(*own) : std::get<LentTable>(source.data);
      if (data_digest != nullptr) *data_digest = digest_of_table(table);
      Reading reading;
      reading.front = Front::package;
      return read_model_data(open_table(table), std::move(syntax), source, other_clusters, reading);
    }
    bytes = without_gzip(std::move(bytes), kLargestDataFile);
    if (data_digest != nullptr) *data_digest = digest(bytes);
    Names wanted = variables_of(syntax);
    std::erase(wanted, ".");
    Reading reading;
    auto reader = open_data(std::move(bytes), wanted, reading);
    return read_model_data(std::move(reader), std::move(syntax), source, other_clusters, reading);
  } catch (const InputError& error) {
    if (path == nullptr) throw;
    rethrow_within(source.data_name() + ": ", error);
  }
}

}  // namespace

void ModelSource::keep_file() {
  if (const auto* path = std::get_if<std::string>(&data))
    kept_file = std::make_shared<const std::string>(bytes_of_file(*path));
}

std::string ModelSource::data_name() const {
  const auto* path = std::get_if<std::string>(&data);
  if (path == nullptr) return std::holds_alternative<MatrixModel>(data) ? "the model" : "the table";
  return *path == "-" ? "standard input" : *path;
}

bool ModelSource::has_instruments() const {
  const auto* model = std::get_if<MatrixModel>(&data);
  return model != nullptr ? !model->endogenous.empty() : names_instruments(normalised(formula));
}

std::vector<ColumnUse> columns_wanted(const ModelSource& source,
                                      std::span<const ChosenMethod> methods, const Names& names) {
  return columns_used(formula_among(names, parse_formula(normalised(source.formula)), source,
                                    own_clusters_of(methods)));
}

FittedModel fit_source(const ModelSource& source, std::span<const ChosenMethod> methods,
                       const Monitor& monitor, std::string* data_digest,
                       const Iteration& iteration) {
  if (source.min_count < 0) throw InputError("'min_count' is negative; write 0 to drop nothing");
  // An audit's errors follow the rows' order, and so do the draws of RI and of unclustered
  // bootstraps.
  const bool ignores_order = data_digest == nullptr && !source.sampling.clusters.empty() &&
                             source.sampling.assignment.of.empty() &&
                             std::ranges::all_of(methods, &ChosenMethod::allows_for_clusters);
  const ModelOptions options{.min_count = source.min_count,
                             .keeps_sample = any_needs(methods, &Needs::sample),
                             .measures_fit = source.measures_fit,
                             .ignores_order = ignores_order,
                             .iteration = iteration};
  FocusRequest focus = source.focus;
  if (const auto* model = std::get_if<MatrixModel>(&source.data)) {
    focus.validate();
    if (data_digest != nullptr) *data_digest = digest_of_model(*model);
    SamplingColumns sampling = source.sampling;
    sampling.other_clusters = own_clusters_of(methods);
    return refit(*model, focus, sampling, options);
  }
  focus.names = all_normalised(focus.names);
  focus.tests = all_normalised(focus.tests);
  for (std::optional<std::string>* pattern : {&focus.keep, &focus.drop}) {
    if (*pattern) *pattern = normalised(**pattern);
  }
  focus.validate();
  ModelData data = load_model_data(source, own_clusters_of(methods), data_digest);
  monitor.throw_if_cancelled();
  return fit_model(std::move(data), focus, options);
}

}  // namespace mcsim
