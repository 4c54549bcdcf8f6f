# Parsing these headers would take half of the time. More of them would hide the includes that a
# file lacks, so only one system has pybind11's, which bring most of the standard library.
function(precompile)
  foreach(isa IN LISTS CRITPLANE_ISAS)
    target_precompile_headers(kernel_${isa} PRIVATE <span> <vector> <xsimd/xsimd.hpp>)
  endforeach()
  target_precompile_headers(_core PRIVATE <cmath> <span> <vector>)
  if(WIN32)
    target_precompile_headers(_core PRIVATE <pybind11/numpy.h> <pybind11/stl.h>)
  endif()
endfunction()

# Once CMakeLists.txt has made its targets.
cmake_language(DEFER CALL precompile)
