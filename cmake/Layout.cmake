# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed. They find each other by relative paths, so any prefix will do.

if(SKBUILD)
    if(SKBUILD_STATE STREQUAL "editable")
        message(FATAL_ERROR "An editable install would hide gnuradio.gr; use scripts/env instead.")
    endif()
    if(NOT PYTHON_MODULE_EXTENSION MATCHES "${SKBUILD_SOABI}")
        message(FATAL_ERROR "This pip is for ${SKBUILD_SOABI}, but GNU Radio is not. Make the "
                "environment with: ${PYTHON_EXECUTABLE} -m venv --system-site-packages DIR")
    endif()
    # A wheel keeps everything inside the package.
    set(GR_PYTHON_DIR .)
    set(CMAKE_INSTALL_LIBDIR gnuradio/ngma)
    set(CMAKE_INSTALL_DATADIR gnuradio/ngma/share)
    set(CMAKE_INSTALL_BINDIR ${SKBUILD_SCRIPTS_DIR})
elseif(NOT DEFINED CACHE{GR_PYTHON_DIR})
    # GNU Radio's own guess for /usr is a folder that Debian's Python does not search.
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "import site; print(';'.join(site.getsitepackages()))"
        OUTPUT_VARIABLE searched OUTPUT_STRIP_TRAILING_WHITESPACE)
    foreach(folder IN LISTS searched)
        file(RELATIVE_PATH within_prefix ${CMAKE_INSTALL_PREFIX} ${folder})
        if(within_prefix MATCHES "^lib")
            set(GR_PYTHON_DIR ${within_prefix})
            break()
        endif()
    endforeach()
endif()
include(GNUInstallDirs)

set(ngma_package_dir ${GR_PYTHON_DIR}/gnuradio/ngma)
get_filename_component(full_python_dir ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH ngma_python_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${full_python_dir})
file(RELATIVE_PATH ngma_lib_from_package ${full_python_dir}/gnuradio/ngma
     ${CMAKE_INSTALL_FULL_LIBDIR})

# For a GNU Radio that the loader would not find by itself.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
