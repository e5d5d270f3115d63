#include <mcsim/program.hpp>

int main(int argc, char** argv) {
  return mcsim::run_program(argc, argv);
}
