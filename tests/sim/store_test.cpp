#include "tests/sim/runs.hpp"

namespace mcsim::test {

TEST_CASE("a range set agrees with a plain set of numbers", "[store]") {
  Random random(1);
  for (int round = 0; round < 100; ++round) {
    RangeSet ranges;
    std::set<Count> numbers;
    for (int step = 0; step < 8; ++step) {
      const Count first = random.integer(0, 50);
      const Range range{first, first + random.integer(0, 8)};
      std::set<Count> missing;
      for (const Range& gap : ranges.gaps(range)) {
        for (Count i = gap.first; i < gap.end; ++i) missing.insert(i);
      }
      std::set<Count> added;
      for (Count i = range.first; i < range.end; ++i) {
        if (numbers.insert(i).second) added.insert(i);
      }
      ranges.add(range);
      CHECK(missing == added);
      CHECK(ranges.count({0, 100}) == std::ssize(numbers));
    }
  }
}

TEST_CASE("shards cover the replications once and split no group", "[store]") {
  Random random(2);
  for (int round = 0; round < 200; ++round) {
    Manifest manifest;
    manifest.settings.replications = random.integer(1, 500);
    const Count group = manifest.settings.redraw_controls_every = random.integer(1, 20);
    const Count shards = random.integer(1, 40);
    Count next = 0;
    for (Count number = 1; number <= shards; ++number) {
      const Range range = manifest.replications_of({number, shards});
      REQUIRE(range.first == next);
      REQUIRE((range.size() == 0 || range.first % group == 0));
      next = range.end;
    }
    CHECK(next == manifest.settings.replications);
  }
}

TEST_CASE("a store keeps each replication once, in order, and only if committed", "[store]") {
  const Scratch scratch;
  {
    Store store(scratch.path(), Store::Access::create);
    store.set_manifest(study_of(R"({"design": {"type": "panel"}})").manifest);
    CHECK(store.add("cell", {{3, 5}, "de"}) == 2);
    CHECK(store.add("cell", {{0, 7}, "abcXXfg"}) == 5);
    store.commit();
    store.add("cell", {{7, 8}, "h"});
    CHECK_THAT(refusal([&] { return Store(scratch.path(), Store::Access::create); }),
               has_text("in use"));
  }
  const Store store(scratch.path(), Store::Access::read);
  std::string records;
  store.read("cell", {1, 100}, [&](const Block& block) { records += block.records; });
  CHECK(records == "bcdefg");
}

TEST_CASE("a manifest's missing member takes its default, and an unknown one is passed over",
          "[store]") {
  const Manifest manifest =
      study_of(R"({"design": {"type": "panel"}, "grid": {"periods": [2, 3]}})").manifest;
  const Json whole = Json::parse(to_text(manifest));
  const auto read_without = [&](const std::string& path) {
    Json json = whole.patch(Json::array({{{"op", "remove"}, {"path", path}}}));
    json["later"] = json["settings"]["later"] = 1;
    const std::optional<Manifest> read = manifest_from_text(json.dump());
    return read ? Json::parse(to_text(*read)) : Json();
  };
  for (const char* path :
       {"/shard", "/shard/of", "/is_audit", "/command", "/run", "/settings/alpha",
        "/settings/alternatives", "/settings/redraw_controls_every",
        "/settings/estimators/0/fallback", "/settings/grid/0/categorical"}) {
    CAPTURE(path);
    CHECK(read_without(path) == whole);
  }
  for (const char* path : {"/cells", "/focus", "/settings", "/cells/1/fingerprint",
                           "/cells/0/truth", "/cells/0/place", "/settings/grid/0/labels"}) {
    CAPTURE(path);
    CHECK(read_without(path).is_null());
  }
}

TEST_CASE("a record gives back what was written", "[store]") {
  const RecordLayout layout({2, {{"some", 2}, {"(joint)", 2, true}}},
                            {{"a"},
                             {"b", "", "", {"estimate", "variance", "dof"}},
                             {"c", "", "", {"interval", "p"}, 2, false, true}});
  std::string bytes(layout.size(), '\0');
  const Record record(bytes.data(), 0);
  CHECK(layout.size() == 17 + (2 * 9 + 2 * 41) + (2 * 25 + 2 * 41) + (2 * 33 + 17));
  CHECK_FALSE(record.identified());
  layout.write_estimates(bytes.data(),
                         Targets::of_focus({"x", "z"}, std::array{0.0, 0.0}).singles(),
                         Eigen::Vector2d(7, 8));
  layout.write_finding(bytes.data(), 1, 1,
                       {.status = Status::fallback, .estimate = 6, .variance = -3, .dof = 5});
  layout.write_finding(bytes.data(), 0, 2, {.status = Status::undefined});
  layout.write_finding(bytes.data(), 2, 0, {.p = {0.25, 0.5}, .set = {{1, 2}, {3, 4}}});
  CHECK(record.number(layout.slot(0, 1).estimate) == 8);
  CHECK(record.number(layout.slot(1, 1).estimate) == 6);
  CHECK(record.number(layout.slot(1, 1).variance) == -3);
  CHECK(record.number(layout.slot(1, 1).dof) == 5);
  CHECK(record.number(layout.slot(2, 0).interval, 1) == 4);
  CHECK(record.number(layout.slot(2, 0).p, 1) == 0.5);
  CHECK(layout.slot(0, 1).dof == 0);
  CHECK(layout.slot(2, 3).status == 0);
  CHECK(record.status(layout.slot(1, 1)) == Status::fallback);
  CHECK(record.status(layout.slot(0, 2)) == Status::undefined);
}

}  // namespace mcsim::test
