# SPDX-License-Identifier: GPL-3.0-or-later

# add_folders(TARGET FOLDER...) builds every source in and below the folders, so a new file needs no
# line in any list. A file named *_main.cc is a program of its own, and is left out.
#
# Most of a compiler's time goes into library headers, so DIFFMIMO_UNITY makes the folders one unit,
# which is named after the first.
function(add_folders target name)
    list(TRANSFORM ARGN APPEND /*.cc)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cc ${ARGN})
    list(FILTER sources EXCLUDE REGEX "_main\\.cc$")
    if(NOT DIFFMIMO_UNITY)
        target_sources(${target} PRIVATE ${sources})
        return()
    endif()

    get_filename_component(path ${name} ABSOLUTE)
    get_filename_component(name ${path} NAME)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/all_${name}.cc)
    list(TRANSFORM sources REPLACE ".+" "#include \"\\0\" // NOLINT\n")
    string(JOIN "" text ${sources})
    if(name STREQUAL "kernels")
        # Highway reads the file of this name once for each SIMD target, and each kernel sets the
        # name to its own.
        set(itself "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${unit}\"\n")
        set(text "${itself}#include <hwy/foreach_target.h>\n${text}${itself}")
    endif()
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
    target_sources(${target} PRIVATE ${unit})
endfunction()
