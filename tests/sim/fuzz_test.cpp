// A short, seeded part of what scripts/fuzz.sh does for minutes.

#include "tests/support/catch.hpp"
#include "tests/support/fuzzed_readers.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

/// Changes a byte, cuts a piece, or puts in a piece of another example.
std::string mutated(std::string text, const Names& examples, Random& random) {
  const auto below = [&](std::size_t end) {
    return static_cast<std::size_t>(random.integer(0, static_cast<int>(end) - 1));
  };
  const std::size_t at = below(text.size() + 1);
  const std::string& other = examples[below(examples.size())];
  switch (below(3)) {
    case 0:
      return text.replace(at, 1, 1, static_cast<char>(below(256)));
    case 1:
      return text.erase(at, below(8));
    default:
      return text.insert(at, other, below(other.size()), below(12));
  }
}

}  // namespace

TEST_CASE("a reader takes its examples, and takes or refuses what is made of them", "[fuzz]") {
  for (const FuzzedReader& reader : fuzzed_readers()) {
    CAPTURE(reader.name);
    Random random(1);
    int refused = 0;
    int tried = 0;
    for (const std::string& example : reader.examples) {
      CAPTURE(example);
      CHECK_NOTHROW(reader.read(example));
      for (int trial = 0; trial < 150; ++trial, ++tried) {
        std::string text = example;
        for (int change = 0; change <= trial % 3; ++change)
          text = mutated(text, reader.examples, random);
        CAPTURE(text);
        try {
          reader.read(text);
        } catch (const InputError&) {
          ++refused;
        }
      }
    }
    CHECK((refused > 0 && refused < tried));
  }
}

}  // namespace mcsim::test
