# SPDX-License-Identifier: GPL-3.0-or-later

# Most of a short file's compile time goes into templates that its neighbours need too. So the
# sources of each folder are compiled as one, which CMake calls a unity build. Their private names
# must then differ. With this option off, a change to one file compiles only that file.
option(NGMA_UNITY "Compile the sources of each folder as one" ON)

function(ngma_compile_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${NGMA_UNITY} UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        # A SIMD kernel includes itself once for each instruction set, and Eigen is slow enough.
        file(STRINGS ${source} stands_alone REGEX "foreach_target.h|<Eigen/")
        if(NOT stands_alone)
            get_filename_component(folder ${source} DIRECTORY)
            get_filename_component(folder ${folder} NAME)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
        endif()
    endforeach()
endfunction()
