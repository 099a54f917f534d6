# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(consumer CXX C)

find_package(gnuradio-ngma 0.1 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE gnuradio::gnuradio-ngma)

# Each release's use of the headers must still compile and link.
file(GLOB programs ../../releases/*/program.cc)
foreach(program IN LISTS programs)
    string(REGEX REPLACE ".*/(.+)/program.cc" "\\1" release ${program})
    add_library(release_${release} SHARED ${program})
    target_link_libraries(release_${release} PRIVATE gnuradio::gnuradio-ngma)
    target_link_options(release_${release} PRIVATE -Wl,--no-undefined)
endforeach()
