#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/base/encoding.hpp"
#include "sim/data/csv_parser.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

std::vector<Names> parsed_rows(const std::string& text, char delimiter = ',') {
  std::vector<Names> rows;
  parse_csv(text, delimiter, [&](const CsvRow& row) {
    rows.emplace_back(row.entries.begin(), row.entries.end());
    return true;
  });
  return rows;
}

/// Each unit in so many bytes.
std::string in_units(const std::vector<char32_t>& units, int bytes, bool big_end_first) {
  std::string text;
  for (const char32_t unit : units) {
    for (int b = 0; b < bytes; ++b)
      text += static_cast<char>(unit >> (8U * (big_end_first ? bytes - 1 - b : b)));
  }
  return text;
}

}  // namespace

TEST_CASE("a quote closes an entry only before a delimiter or a line's end", "[data]") {
  using Rows = std::vector<Names>;
  CHECK(parsed_rows(" \"a,b\" ,c\r\n") == Rows{{"a,b", "c"}});
  CHECK(parsed_rows("\"a\"\"b\",\"\"") == Rows{{"a\"b", ""}});
  CHECK(parsed_rows("5\" nail,\"a \"b\" c\"\n") == Rows{{"5\" nail", "a \"b\" c"}});
  CHECK(parsed_rows("\"a\nb\",c\rd,e") == Rows{{"a\nb", "c"}, {"d", "e"}});
  CHECK(parsed_rows("\"a\"\t\t\"b\"", '\t') == Rows{{"a", "", "b"}});
  CHECK_THAT(refusal([] { parsed_rows("a\n\"b\nc"); }), has_text("line 2: a quote"));
}

TEST_CASE("quoted entries come back whole", "[data]") {
  Random random(8);
  const Names pieces{"a", "\"", ",", "\n", "\r\n", " ", "é"};
  for (int round = 0; round < 500; ++round) {
    std::vector<Names> rows(3, Names(2));
    std::string text;
    for (Names& row : rows) {
      for (std::string& entry : row) {
        for (int count = random.integer(0, 5); count > 0; --count) entry += random.pick(pieces);
        entry = fmt::format("<{}>", entry);
        text += '"';
        for (const char letter : entry) text.append(letter == '"' ? 2 : 1, letter);
        text += "\",";
      }
      text.back() = '\n';
    }
    REQUIRE(parsed_rows(text) == rows);
  }
}

TEST_CASE("each encoding gives the same text", "[data]") {
  Reading reading;
  for (const bool big : {false, true}) {
    CHECK(to_utf8(in_units({0xFEFF, 'a', 0x20AC, 0xD834, 0xDD1E}, 2, big), reading) == "a€𝄞");
    CHECK(to_utf8(in_units({0xFEFF, 'a', 0x20AC, 0x1D11E}, 4, big), reading) == "a€𝄞");
    for (const std::string& damaged :
         {in_units({0xFEFF, 'a', 0xD834, 'b'}, 2, big), in_units({0xFEFF, 'a', 0xDD1E}, 2, big),
          in_units({0xFEFF, 'a'}, 2, big) + 'b', in_units({0xFEFF, 0x110000}, 4, big)})
      CHECK_THROWS_AS(to_utf8(damaged, reading), InputError);
  }
  CHECK(to_utf8("\x80\x8A\x93\x9F\xE9\xFF", reading) == "€Š“Ÿéÿ");
}

}  // namespace mcsim::test
