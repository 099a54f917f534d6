# SPDX-License-Identifier: GPL-3.0-or-later

# The build tree holds an importable package: the extension, and links to the Python sources.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/ngma)

function(ngma_add_extension name library)
    pybind11_add_module(${name} NO_EXTRAS ${ARGN})
    ngma_compile_by_folder(${name})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_compile_definitions(${name} PRIVATE NGMA_VERSION="${PROJECT_VERSION}")
    # Glue gains nothing from optimisation but compile time.
    target_compile_options(${name} PRIVATE -O1)
    target_link_libraries(${name} PRIVATE ${library})
    set_target_properties(${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${package_dir}
        INSTALL_RPATH $ORIGIN/${ngma_lib_from_package})
    install(TARGETS ${name} DESTINATION ${ngma_package_dir})
endfunction()

# The kernels' extension needs no GNU Radio.
file(GLOB kernel_bindings CONFIGURE_DEPENDS bindings/*.cc)
ngma_add_extension(_native gnuradio-ngma-dsp ${kernel_bindings})
ngma_add_extension(_native_blocks gnuradio-ngma bindings/blocks/module.cc)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     *.py *.pyi *.toml py.typed)
foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    file(MAKE_DIRECTORY ${package_dir}/${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${package_dir}/${source} SYMBOLIC)
    install(FILES ${source} DESTINATION ${ngma_package_dir}/${folder})
endforeach()
