if(NOT CPACK_MCSIM_PORTABLE)
  message(FATAL_ERROR "This build runs only on processors like this one. For a package, use "
                      "scripts/package.sh, or configure with -DMCSIM_PORTABLE=ON.")
endif()
