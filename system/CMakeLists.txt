if(WIN32)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" windows/*.cpp)
else()
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" posix/*.cpp)
endif()
# Its objects go into the core library.
add_library(mcsim_system OBJECT ${sources})
mcsim_configure(mcsim_system)
target_compile_options(mcsim_system PRIVATE ${MCSIM_SANITIZER_FLAGS})
