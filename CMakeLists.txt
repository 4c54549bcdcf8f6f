cmake_minimum_required(VERSION 3.21)
project(critplane LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Link-time optimisation could carry one set's instructions into another's code.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

# The processor to build for, which is not the machine's under an Intel Python on ARM.
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
  set(processor "${CMAKE_OSX_ARCHITECTURES}")
elseif(MSVC)
  set(processor "${CMAKE_CXX_COMPILER_ARCHITECTURE_ID}")
else()
  set(processor "${CMAKE_SYSTEM_PROCESSOR}")
endif()
if(processor MATCHES ";")
  message(FATAL_ERROR "critplane builds for one processor at a time. Set ARCHFLAGS to "
                      "'-arch arm64' or to '-arch x86_64'.")
elseif(processor MATCHES "aarch64|arm64|ARM64")
  set(default_isas neon)
else()
  set(default_isas sse2 avx2 avx512)
endif()
set(CRITPLANE_ISAS "${default_isas}" CACHE STRING "Instruction sets to compile, slowest first")
option(CRITPLANE_WERROR "Treat compiler warnings as errors" OFF)
option(CRITPLANE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# xsimd: the system's if it is new enough, else the copy in the pythran wheel.
add_library(settings INTERFACE)
find_package(xsimd 13.1...<15 CONFIG QUIET)
if(xsimd_FOUND)
  target_link_libraries(settings INTERFACE xsimd)
else()
  # In UTF-8, as on Windows the two have different code pages, and the path has the user's name.
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -X utf8 -c
            "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
    OUTPUT_VARIABLE pythran_folder ENCODING UTF-8 OUTPUT_STRIP_TRAILING_WHITESPACE
    COMMAND_ERROR_IS_FATAL ANY)
  find_path(xsimd_folder xsimd/xsimd.hpp PATHS "${pythran_folder}" "${pythran_folder}/third_party"
            NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  # Copied, as an isolated build's folder is gone, or has moved, by the next build.
  file(COPY "${xsimd_folder}/xsimd" DESTINATION "${CMAKE_BINARY_DIR}/external")
  unset(xsimd_folder CACHE)
  target_include_directories(settings SYSTEM INTERFACE "${CMAKE_BINARY_DIR}/external")
endif()

target_include_directories(settings INTERFACE cpp "${CMAKE_BINARY_DIR}/generated")
target_link_libraries(settings INTERFACE Threads::Threads)
if(MSVC)
  target_compile_options(settings INTERFACE /W3 /utf-8 /Zc:preprocessor /Zc:__cplusplus /bigobj)
  if(CMAKE_GENERATOR MATCHES "Visual Studio")
    target_compile_options(settings INTERFACE /MP) # It would compile one file at a time.
  endif()
  set(flags_avx2 /arch:AVX2)
  set(flags_avx512 /arch:AVX512)
else()
  target_compile_options(settings INTERFACE -Wall -Wextra -fno-math-errno -ffp-contract=fast
                                            $<$<BOOL:${CRITPLANE_WERROR}>:-Werror>)
  set(flags_avx2 -mavx2 -mfma -mbmi -mpopcnt)
  # GCC otherwise copies structs of lanes in halves, and the next whole load stalls on them.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-mmove-max=256 has_move_max)
  if(has_move_max)
    list(APPEND flags_avx2 -mmove-max=256 -mstore-max=256)
  endif()
  set(flags_avx512 ${flags_avx2} -mavx512f -mavx512cd -mavx512dq)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
    # Its own AVX-512 header draws these. The other sets check the same code for them.
    list(APPEND flags_avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
  endif()
  # xsimd stores NEON masks through punned pointers.
  set(flags_neon -fno-strict-aliasing -Wno-psabi)
endif()
if(CRITPLANE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  target_compile_options(settings INTERFACE ${sanitizers} -O1 -fno-omit-frame-pointer)
  target_link_options(settings INTERFACE ${sanitizers})
endif()

set(each_isa "")
foreach(isa IN LISTS CRITPLANE_ISAS)
  string(APPEND each_isa " X(${isa}, __VA_ARGS__)")
endforeach()
file(CONFIGURE OUTPUT generated/instruction_sets.generated.hpp
     CONTENT "#pragma once\n#define CRITPLANE_FOR_EACH_ISA(X, ...)${each_isa}\n")

# A file in cpp/criteria/formulas is all that it takes to add a formula.
file(GLOB formulas CONFIGURE_DEPENDS cpp/criteria/formulas/*.hpp)
set(includes "")
set(each_formula "")
foreach(path IN LISTS formulas)
  cmake_path(GET path STEM name)
  string(APPEND includes "#include \"criteria/formulas/${name}.hpp\"\n")
  string(APPEND each_formula " X(${name})")
endforeach()
file(CONFIGURE OUTPUT generated/formulas.generated.hpp
     CONTENT "#pragma once\n${includes}#define CRITPLANE_FOR_EACH_FORMULA(X)${each_formula}\n")

# Files named *.simd.cpp are compiled once per instruction set, the others once.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
set(simd_sources ${sources})
list(FILTER sources EXCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER simd_sources INCLUDE REGEX "\\.simd\\.cpp$")

pybind11_add_module(_core MODULE NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE settings)

# The linker keeps the first copy of an inline function that several sets share, such as one of
# std::vector. Linking the slowest set first makes that a copy which every caller can run.
foreach(isa IN LISTS CRITPLANE_ISAS)
  if(simd_sources)
    add_library(kernel_${isa} OBJECT ${simd_sources})
    target_link_libraries(kernel_${isa} PRIVATE settings)
    target_compile_definitions(kernel_${isa} PRIVATE CRITPLANE_ISA=${isa})
    target_compile_options(kernel_${isa} PRIVATE ${flags_${isa}})
    target_link_libraries(_core PRIVATE $<TARGET_OBJECTS:kernel_${isa}>)
    add_dependencies(_core kernel_${isa})
  endif()
endforeach()

install(TARGETS _core DESTINATION critplane)
