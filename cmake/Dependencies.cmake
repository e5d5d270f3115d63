if(MCSIM_FETCH)
  include("${CMAKE_CURRENT_LIST_DIR}/FetchedLibraries.cmake")
else()
  include("${CMAKE_CURRENT_LIST_DIR}/SystemLibraries.cmake")
endif()

find_package(Threads REQUIRED)

set(MCSIM_HAS_MPI OFF)
if(MCSIM_MPI AND NOT CMAKE_CROSSCOMPILING)
  include("${CMAKE_CURRENT_LIST_DIR}/OptionalMpi.cmake")
endif()
