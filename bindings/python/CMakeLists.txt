cmake_minimum_required(VERSION 3.22)
project(mcsim_python LANGUAGES C CXX)

if(NOT EXISTS "${PYTHON_INCLUDE}/Python.h")
  message(FATAL_ERROR "mcsim needs Python's headers. Install them (python3-dev), and try again.")
endif()
if(NOT EXISTS "${PYBIND11_INCLUDE}/pybind11")
  message(FATAL_ERROR "mcsim needs pybind11. Install it (pybind11-dev, or by pip), and try again.")
endif()

include(../../cmake/Binding.cmake)
mcsim_add_binding(core.cpp)
target_include_directories(binding SYSTEM PRIVATE "${PYTHON_INCLUDE}" "${PYBIND11_INCLUDE}")
