# The libraries of packaging/libraries.txt, under the names that SystemLibraries.cmake gives them.
execute_process(COMMAND bash "${mcsim_SOURCE_DIR}/scripts/fetch_libraries.sh" COMMAND_ERROR_IS_FATAL ANY)
set(fetched "${mcsim_SOURCE_DIR}/build-libraries")

file(GLOB_RECURSE sources "${fetched}/src/*.c" "${fetched}/src/*.cpp")
add_library(mcsim_fetched STATIC ${sources})
target_compile_features(mcsim_fetched PRIVATE cxx_std_20)
target_include_directories(mcsim_fetched SYSTEM PUBLIC "${fetched}/include")
target_compile_options(mcsim_fetched PRIVATE -O2 -w
                       PUBLIC "SHELL:-include \"${mcsim_SOURCE_DIR}/packaging/library_options.h\"")
foreach(name IN ITEMS Boost::headers Catch2::Catch2 CLI11::CLI11 Eigen3::Eigen fmt::fmt
                      nlohmann_json::nlohmann_json ZLIB::ZLIB)
  add_library(${name} ALIAS mcsim_fetched)
endforeach()
