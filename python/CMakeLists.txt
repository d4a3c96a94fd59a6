# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio's package has already chosen the interpreter, which must be the one it was built for.
find_package(pybind11 2.8 REQUIRED)
pybind11_add_module(_native NO_EXTRAS)
add_folders(_native bindings)
target_link_libraries(_native PRIVATE gnuradio-diffmimo)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE DIFFMIMO_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1)

# Two modules share classes only if pybind11 gives them one ABI tag. conda-forge's GNU Radio changes
# its tag by macros, and hands them to other modules through GrPybind.cmake. The functions of that
# file suit only the layout of gr_modtool, so we take just the macros.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=[^ );]*" abi_macros "${lines}")
list(REMOVE_DUPLICATES abi_macros)
target_compile_definitions(_native PRIVATE ${abi_macros})

# The build tree holds an importable package, made of links to the sources.
set(package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/diffmimo)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/diffmimo diffmimo/*)
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/diffmimo/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

# Installed files find each other by relative paths, so any prefix works.
cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site)
file(RELATIVE_PATH to_library ${site}/gnuradio/diffmimo ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
file(RELATIVE_PATH PYTHON_DIR_FROM_COMMAND ${CMAKE_INSTALL_FULL_BINDIR} ${site})
configure_file(${PROJECT_SOURCE_DIR}/apps/diffmimo.in ${PROJECT_BINARY_DIR}/install/diffmimo @ONLY)
set(PYTHON_DIR_FROM_COMMAND python)
configure_file(${PROJECT_SOURCE_DIR}/apps/diffmimo.in ${PROJECT_BINARY_DIR}/diffmimo @ONLY)

set(GRC_BLOCKS ${PROJECT_SOURCE_DIR}/grc)
set(UHD_MODULES ${PROJECT_BINARY_DIR}/uhd-modules)
configure_file(_paths.py.in ${package}/_paths.py @ONLY)
foreach(name GRC_BLOCKS UHD_MODULES)
    string(TOLOWER ${name}_dir folder)
    cmake_path(ABSOLUTE_PATH ${folder} BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full)
    file(RELATIVE_PATH ${name} ${site}/gnuradio/diffmimo ${full})
endforeach()
configure_file(_paths.py.in ${PROJECT_BINARY_DIR}/install/_paths.py @ONLY)

install(FILES ${PROJECT_BINARY_DIR}/install/_paths.py DESTINATION ${GR_PYTHON_DIR}/gnuradio/diffmimo)
install(PROGRAMS ${PROJECT_BINARY_DIR}/install/diffmimo TYPE BIN)
install(TARGETS _native DESTINATION ${GR_PYTHON_DIR}/gnuradio/diffmimo)
install(DIRECTORY diffmimo DESTINATION ${GR_PYTHON_DIR}/gnuradio PATTERN __pycache__ EXCLUDE)

# The parser writes these, so the module must be able to run here.
if(NOT CMAKE_CROSSCOMPILING)
    set(man_page ${PROJECT_BINARY_DIR}/diffmimo.1)
    set(completion ${PROJECT_BINARY_DIR}/completion.bash)
    file(GLOB parsers diffmimo/cli/*.py diffmimo/radios/*.py)
    add_custom_command(OUTPUT ${man_page} ${completion} DEPENDS _native ${parsers} VERBATIM
        COMMAND ${PYTHON_EXECUTABLE} -B -m gnuradio.diffmimo.cli.shell_files ${man_page} ${completion}
        WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_custom_target(shell-files ALL DEPENDS ${man_page} ${completion})
    install(FILES ${man_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES ${completion} DESTINATION ${completion_dir} RENAME diffmimo)
endif()
