# The version is written once, in the R package's DESCRIPTION, since R cannot compute that file.
set(description "${CMAKE_CURRENT_SOURCE_DIR}/bindings/r/DESCRIPTION")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${description}")
file(STRINGS "${description}" MCSIM_VERSION REGEX "^Version: ")
string(REPLACE "Version: " "" MCSIM_VERSION "${MCSIM_VERSION}")
