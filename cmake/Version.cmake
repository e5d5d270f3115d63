# The version is written once, in the R package's DESCRIPTION, since R cannot compute that file.
# Inside that package, this project lies in src/mcsim.
foreach(folder IN ITEMS ../.. bindings/r)
  cmake_path(SET candidate NORMALIZE "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/DESCRIPTION")
  if(EXISTS "${candidate}")
    set(description "${candidate}")
  endif()
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${description}")
file(STRINGS "${description}" MCSIM_VERSION REGEX "^Version: ")
string(REPLACE "Version: " "" MCSIM_VERSION "${MCSIM_VERSION}")
