# cmake -DSOURCE=... -DBUILD=... -DOUTPUT=... -DOPTIONS=... -P BuildBinding.cmake
# builds a project that includes Binding.cmake, and copies its module to OUTPUT.

# A compiler takes up to 1.5 GB, so memory limits the jobs too.
cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR affordable "1 + (${megabytes} - 1500) / 1500")
if(DEFINED ENV{CMAKE_BUILD_PARALLEL_LEVEL})
  set(jobs $ENV{CMAKE_BUILD_PARALLEL_LEVEL})
elseif(affordable LESS jobs)
  set(jobs ${affordable})
endif()
unset(ENV{MAKEFLAGS})

execute_process(COMMAND "${CMAKE_COMMAND}" -S "${SOURCE}" -B "${BUILD}" -DCMAKE_BUILD_TYPE=Release
                        "-DMCSIM_WERROR=$ENV{MCSIM_WERROR}" ${OPTIONS}
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${CMAKE_COMMAND}" --build "${BUILD}" --parallel ${jobs}
                COMMAND_ERROR_IS_FATAL ANY)
file(COPY_FILE "${BUILD}/binding.so" "${OUTPUT}")
