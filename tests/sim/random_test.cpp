#include <boost/random/normal_distribution.hpp>

#include "sim/base/draws.hpp"
#include "sim/base/keys.hpp"
#include "tests/support/kernel_sets.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {

TEST_CASE("a stream starts with Philox's published answer for a zero key and counter", "[random]") {
  const WithEachKernelSet each;
  Stream stream({0, 0}, 0, 0);
  for (const std::uint64_t word :
       {0x16554d9eca36314cU, 0xdb20fe9d672d0fdcU, 0xd7e772cee186176bU, 0x7e68b68aec7ba23bU}) {
    CHECK(stream() == word);
  }
}

TEST_CASE("many blocks at once have the words of one at a time", "[random]") {
  const WithEachKernelSet each;
  const std::array<std::uint64_t, 2> key{~0ULL, 0x9E3779B97F4A7C15};
  for (const Index blocks : {15, 16, 17, 35}) {
    // The first word passes a multiple of 2^32.
    std::array<std::uint64_t, 4> counter{0xFFFFFFF9, ~0ULL, 0xFFFFFFFF, 1ULL << 63U};
    std::vector<std::uint64_t> together(4 * blocks + 1);
    std::vector<std::uint64_t> apart = together;
    kernels().philox(key.data(), counter.data(), blocks, together.data());
    for (Index block = 0; block < blocks; ++block, ++counter[0])
      kernels().philox(key.data(), counter.data(), 1, &apart[4 * block]);
    CHECK(together == apart);
  }
}

// If this fails, stored draws no longer match new ones: restore them, or raise kDrawingScheme.
TEST_CASE("the drawing scheme has its known values", "[random]") {
  const WithEachKernelSet each;
  CHECK(digest("") == "99aa06d3014798d86001c324468d497f");
  const Study study = study_of(R"({"design": {"type": "dummies", "q": 71}})");
  CHECK(study.manifest.cells[0].fingerprint == "79b359e22a4f4d0a0cb9908f5384d4a5");
  const Sample sample = sample_of(study, 0, 0);
  CHECK(sample.focus(0, 0) == Approx(0.748459768653821).epsilon(1e-14));
  CHECK(sample.outcome[699] == Approx(0.5958055304306721).epsilon(1e-14));
  CHECK(sample.controls.sparse.nonZeros() == 1675);
}

TEST_CASE("seeds, parameters, replications and purposes each give another stream", "[random]") {
  const Stream::Key key = stream_key(1, {{"q", 1}});
  CHECK(key != stream_key(2, {{"q", 1}}));
  CHECK(key != stream_key(1, {{"q", std::nextafter(1.0, 2.0)}}));
  CHECK(stream_key(1, {{"q", 0.0}}) == stream_key(1, {{"q", -0.0}}));
  std::set<std::uint64_t> words;
  for (const std::uint64_t replication : {1, 2}) {
    for (const std::uint64_t purpose : {0, 1}) {
      Stream stream(key, replication, purpose);
      for (int i = 0; i < 1000; ++i) words.insert(stream());
    }
  }
  CHECK(words.size() == 4000);
}

TEST_CASE("normals drawn in bulk are Boost's, and leave the stream where Boost does", "[random]") {
  const WithEachKernelSet each;
  Stream bulk({3, 4}, 1, 0);
  Stream single = bulk;
  boost::random::normal_distribution<double> normal;
  for (std::size_t count = 0; count < 600; ++count) {
    std::vector<double> values(count);
    fill_normal(bulk, values);
    REQUIRE(std::ranges::all_of(values, [&](double value) { return value == normal(single); }));
    if (count % 3 == 0) REQUIRE(bulk() == single());
  }
}

// So many that the wedges are met very near the curve too.
TEST_CASE("millions of normals drawn in bulk are Boost's", "[random]") {
  Stream bulk({5, 6}, 1, 0);
  Stream single = bulk;
  boost::random::normal_distribution<double> normal;
  std::vector<double> values(5'000'000);
  fill_normal(bulk, values);
  CHECK(std::ranges::all_of(values, [&](double value) { return value == normal(single); }));
}

TEST_CASE("geometric gaps give independent Bernoulli rows", "[random]") {
  const double p = GENERATE(0.0, 0.02, 0.5, 1.0);
  constexpr int kColumns = 40'000;
  Stream stream({1, 2}, 0, 0);
  std::vector<int> ones;
  std::array<double, 5> counts{};
  double first_two = 0;
  for (int column = 0; column < kColumns; ++column) {
    draw_bernoulli_rows(stream, p, 5, ones);
    for (const int row : ones) counts.at(row) += 1;
    first_two += ones.size() >= 2 && ones[1] == 1 ? 1 : 0;
  }
  const auto near = [](double chance) {
    return Approx(chance).margin(4.5 * std::sqrt(chance * (1 - chance) / kColumns));
  };
  for (const double count : counts) CHECK(count / kColumns == near(p));
  CHECK(first_two / kColumns == near(p * p));
}

}  // namespace mcsim::test
