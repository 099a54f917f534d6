# SPDX-License-Identifier: GPL-3.0-or-later

option(NGMA_SANITIZE "Build the library with AddressSanitizer and UBSan" OFF)
if(NGMA_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined,float-cast-overflow
                        -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    # Eigen's vector code loads a complex float through a pointer to a double, which x86 allows at
    # any address and UBSan does not. Without that code, every check stays on for ours.
    add_compile_definitions(EIGEN_DONT_VECTORIZE)
    add_link_options(-fsanitize=address,undefined)
endif()

# The kernels. They use nothing of GNU Radio.
file(GLOB_RECURSE dsp_sources CONFIGURE_DEPENDS dsp/*.cc)
add_library(gnuradio-ngma-dsp SHARED ${dsp_sources})
target_link_libraries(gnuradio-ngma-dsp PRIVATE Eigen3::Eigen hwy::hwy fftw3f::fftw3f Volk::volk)
# Most kernels are short, and reading these would be most of their compile time.
target_precompile_headers(gnuradio-ngma-dsp PRIVATE <algorithm> <complex> <deque> <functional> <map>
                          <memory> <numeric> <optional> <span> <sstream> <variant> <vector>)

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-ngma SHARED ${block_sources})
target_link_libraries(gnuradio-ngma
    PUBLIC gnuradio-ngma-dsp gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE gnuradio::gnuradio-fft)
set_target_properties(gnuradio-ngma PROPERTIES INSTALL_RPATH $ORIGIN)

foreach(library gnuradio-ngma-dsp gnuradio-ngma)
    ngma_compile_by_folder(${library})
    target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                          PRIVATE .)
    target_compile_features(${library} PUBLIC cxx_std_20)
    # A wheel cannot hold the links that a versioned library has.
    if(NOT SKBUILD)
        set_target_properties(${library} PROPERTIES
            VERSION ${PROJECT_VERSION}
            SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    endif()
    install(TARGETS ${library} EXPORT gnuradio-ngmaTargets
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endforeach()
