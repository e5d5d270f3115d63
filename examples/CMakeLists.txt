# These build inside mcsim's own tree, and also on their own against an installed mcsim.
cmake_minimum_required(VERSION 3.22)
project(mcsim_examples LANGUAGES CXX)

if(NOT TARGET mcsim::core)
  find_package(mcsim 1 REQUIRED)
endif()

add_executable(hca_from_matrices hca_from_matrices.cpp)
target_link_libraries(hca_from_matrices PRIVATE mcsim::core)

add_executable(clusters_from_matrices clusters_from_matrices.cpp)
target_link_libraries(clusters_from_matrices PRIVATE mcsim::core)

add_executable(instruments_from_matrices instruments_from_matrices.cpp)
target_link_libraries(instruments_from_matrices PRIVATE mcsim::core)

add_executable(own_design own_design.cpp)
target_link_libraries(own_design PRIVATE mcsim::sim)

add_executable(own_method own_method.cpp)
target_link_libraries(own_method PRIVATE mcsim::sim)
