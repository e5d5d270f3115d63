#include <atomic>
#include <list>
#include <thread>

#include "sim/base/files.hpp"
#include "system/files.hpp"
#include "system/memory.hpp"
#include "system/processes.hpp"
#include "system/threads.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

/// Uses at least so many kilobytes of the stack.
int kilobytes_of_stack(int left) {
  std::array<volatile char, 1024> frame{};
  frame.at(left % frame.size()) = 1;
  return left == 0 ? 0 : kilobytes_of_stack(left - 1) + frame.at(left % frame.size());
}

}  // namespace

TEST_CASE("threads run at once, each with an ample stack", "[driver][threads]") {
  std::atomic<int> started = 0;
  std::array<int, 3> depths{};
  {
    std::list<sys::Thread> threads;
    for (int& depth : depths) {
      threads.emplace_back([&] {
        for (++started; started < std::ssize(depths);) std::this_thread::yield();
        depth = sys::has_ample_stack() ? kilobytes_of_stack(2000) : 0;
      });
    }
  }
  CHECK(depths == std::array{2000, 2000, 2000});
  CHECK(sys::usable_cores() >= 1);
}

TEST_CASE("what a thread keeps is released when it ends", "[driver][threads]") {
  const auto shared = std::make_shared<int>(1);
  {
    const sys::Thread thread([&] { sys::kept_by_thread<std::shared_ptr<int>>() = shared; });
  }
  CHECK(shared.use_count() == 1);
}

TEST_CASE("memory is aligned for the widest registers", "[driver]") {
  for (const std::size_t bytes : {1, 100, 5'000'000}) {
    void* memory = sys::allocate_aligned(bytes);
    REQUIRE(memory != nullptr);
    CHECK(reinterpret_cast<std::uintptr_t>(memory) % 64 == 0);
    sys::free_aligned(memory);
  }
  CHECK(sys::available_memory() > 1e8);
}

TEST_CASE("a file with any name keeps its bytes, and can be replaced", "[store]") {
  const Scratch scratch;
  const Path folder = scratch.path() / "Søren's 研究 β";
  require_writable_folder(folder);
  const std::string bytes("a\r\nb\n\x1A\0c", 8);
  replace_file(folder / "é f.csv", "old");
  replace_file(folder / "é f.csv", bytes);
  CHECK(read_file(folder / "é f.csv", 100) == bytes);
  CHECK(std::filesystem::directory_iterator(folder)->path().filename().string() == "é f.csv");
  CHECK(sys::create_to_write(folder / "é f.csv") == nullptr);
}

TEST_CASE("a lock is shared by readers, and by no writer", "[store]") {
  using State = sys::FileLock::State;
  const Scratch scratch;
  const Path file = scratch.path() / "lock";
  CHECK(sys::FileLock(file, false).state() == State::unopened);
  {
    const sys::FileLock writer(file, true);
    CHECK(writer.state() == State::held);
    CHECK(sys::FileLock(file, false).state() == State::held_by_another);
  }
  const sys::FileLock reader(file, false);
  CHECK(sys::FileLock(file, false).state() == State::held);
  CHECK(sys::FileLock(file, true).state() == State::held_by_another);
}

TEST_CASE("a connection carries more than its buffer, and gives up when told", "[embedding]") {
  const auto ends = sys::Connection::pair();
  std::vector<std::uint8_t> sent(3'000'001);
  for (std::size_t i = 0; i < sent.size(); ++i) sent[i] = i % 251;
  std::vector<std::uint8_t> received(sent.size());
  bool was_sent = false;
  {
    const sys::Thread sender([&] { was_sent = ends.first.send(sent, {}); });
    CHECK(ends.second.receive(received, {}));
  }
  CHECK(was_sent);
  CHECK((received == sent));
  CHECK_FALSE(ends.first.receive(received, [] { return false; }));
}

#ifndef _WIN32
TEST_CASE("the memory at hand is the least limit of any control group above the process",
          "[driver]") {
  const Scratch root;
  const auto write = [&](const Path& file, const std::string& content) {
    std::filesystem::create_directories(root.path() / file.parent_path());
    static_cast<void>(root.write(file.string(), content));
  };
  const double machine = sys::available_memory(root.path());
  write("proc/self/cgroup", "0::/slurm/job_1/step_0\n");
  write("sys/fs/cgroup/slurm/job_1/step_0/memory.max", "max\n");
  CHECK(sys::available_memory(root.path()) == machine);
  write("sys/fs/cgroup/slurm/job_1/memory.max", "3000000\n");
  CHECK(sys::available_memory(root.path()) == 3e6);
  write("proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/docker/a\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n");
  CHECK(sys::available_memory(root.path()) == 2e6);
}
#endif

}  // namespace mcsim::test
