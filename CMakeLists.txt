# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-ngma VERSION 0.2.0 LANGUAGES CXX C
        DESCRIPTION "Multi-user, high-mobility links for GNU Radio")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# This also finds the Python that GNU Radio was built for, which may not be the first on PATH.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital fec)
find_package(FFTW3f REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED)
find_package(pybind11 REQUIRED)
include(cmake/Layout.cmake)
include(cmake/Unity.cmake)

add_compile_options(-Wall -Wextra -Wno-psabi)
# Without these, every complex product checks for infinities and no square root vectorises.
add_compile_options(-fno-math-errno -fno-trapping-math -fno-semantic-interposition
                    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_subdirectory(lib)
add_subdirectory(python/ngma)

install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ngma)

configure_file(apps/ngma.in bin/ngma @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/ngma TYPE BIN)
if(NOT SKBUILD)
    include(cmake/Packaging.cmake)
endif()

# With these, scripts/env uses the build folder like a prefix.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/gnuradio/grc)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/grc ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks SYMBOLIC)
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)

option(BUILD_TESTING "Build the virtual USRP and list the tests" ON)
if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
