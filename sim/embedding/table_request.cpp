#include "sim/embedding/requests.hpp"
#include "sim/report/side_by_side.hpp"

namespace mcsim {

Json answer_table(const Request& request) {
  const Field format = request.at("format");
  if (!contains(document_formats(), format.text()))
    format.fail(suggest(format.text(), document_formats()));
  SideBySideOptions options{.title = request.has("title") ? request.at("title").text() : "",
                            .headings = texts_of(request, "headings"),
                            .estimators = texts_of(request, "estimators"),
                            .stars = request.flag("stars")};
  if (request.has("digits"))
    options.digits = static_cast<int>(request.at("digits").number(0, kMostTableDigits, true));
  if (request.has("labels")) {
    for (const Field& label : request.at("labels").members())
      options.labels[label.name()] = label.text();
  }
  std::vector<Json> specifications;
  for (const std::string& text : texts_of(request, "fits"))
    specifications.push_back(parse_json(text));
  const Document table = side_by_side(specifications, options);
  return {{"table", format_document(table, format.text(), request.width())}};
}

}  // namespace mcsim
