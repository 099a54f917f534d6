# SPDX-License-Identifier: GPL-3.0-or-later

find_package(UHD QUIET)
if(UHD_FOUND)
    add_library(virtual_usrp MODULE virtual_usrp/device.cc)
    target_include_directories(virtual_usrp SYSTEM PRIVATE ${UHD_INCLUDE_DIRS})
    target_link_libraries(virtual_usrp PRIVATE ${UHD_LIBRARIES})
endif()

find_package(SoapySDR QUIET)
if(SoapySDR_FOUND)
    add_library(virtual_soapy MODULE virtual_soapy/device.cc)
    target_link_libraries(virtual_soapy PRIVATE SoapySDR)
endif()

find_package(ALSA QUIET)
if(ALSA_FOUND)
    add_library(virtual_alsa MODULE virtual_alsa/device.cc)
    # Without this, ALSA's header declares a plug-in for static linking.
    target_compile_definitions(virtual_alsa PRIVATE PIC)
    target_link_libraries(virtual_alsa PRIVATE ALSA::ALSA)
endif()

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py qa_*.py)
foreach(test_file IN LISTS test_files)
    string(REGEX REPLACE "\\.py$" "" name ${test_file})
    add_test(NAME ${name}
             COMMAND ${PROJECT_SOURCE_DIR}/scripts/env python3 -m pytest -q -rs ${test_file}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES
        TIMEOUT 600
        ENVIRONMENT "NGMA_BUILD_DIR=${PROJECT_BINARY_DIR};OPENBLAS_NUM_THREADS=1")
endforeach()
