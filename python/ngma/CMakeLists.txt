# SPDX-License-Identifier: GPL-3.0-or-later

# The build tree holds an importable package: the extension, and links to the Python sources.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/ngma)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
ngma_compile_by_folder(_native)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE NGMA_VERSION="${PROJECT_VERSION}")
# Glue gains nothing from optimisation but compile time.
target_compile_options(_native PRIVATE -O1)
target_link_libraries(_native PRIVATE gnuradio-ngma)
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${package_dir}
    INSTALL_RPATH $ORIGIN/${ngma_lib_from_package})
install(TARGETS _native DESTINATION ${ngma_package_dir})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     *.py *.pyi *.toml py.typed)
foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    file(MAKE_DIRECTORY ${package_dir}/${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${package_dir}/${source} SYMBOLIC)
    install(FILES ${source} DESTINATION ${ngma_package_dir}/${folder})
endforeach()
