// libFuzzer's entry points. MCSIM_READER names the reader, and the last argument is the corpus.

#include <cstdlib>
#include <mcsim/error.hpp>

#include "sim/base/files.hpp"
#include "tests/support/fuzzed_readers.hpp"

namespace {

const mcsim::test::FuzzedReader* reader = nullptr;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-non-const-parameter): libFuzzer's own
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  const char* name = std::getenv("MCSIM_READER");
  for (const auto& candidate : mcsim::test::fuzzed_readers()) {
    if (name != nullptr && candidate.name == name) reader = &candidate;
  }
  if (reader == nullptr) throw mcsim::InputError("MCSIM_READER names no reader; see fuzz.sh");
  const mcsim::Path corpus = (*argv)[*argc - 1];
  for (std::size_t k = 0; is_directory(corpus) && k < reader->examples.size(); ++k)
    mcsim::replace_file(corpus / std::to_string(k), reader->examples[k]);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    reader->read({bytes, bytes + size});
  } catch (const mcsim::InputError&) {
    return 0;  // A refusal is right.
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming,readability-non-const-parameter)
