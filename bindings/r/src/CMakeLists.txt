cmake_minimum_required(VERSION 3.22)
project(mcsim_r LANGUAGES C CXX)

include(mcsim/cmake/Binding.cmake)
mcsim_add_binding(convert.cpp job.cpp)
target_include_directories(binding SYSTEM PRIVATE "${R_INCLUDE}" "${CPP11_INCLUDE}")
