# SPDX-License-Identifier: GPL-3.0-or-later
# cmake -DMANIFEST=BUILD/install_manifest.txt -P uninstall.cmake
# Removes the installed files, Python's caches of them, and the folders that the install made.
cmake_minimum_required(VERSION 3.20)

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build: there is no ${MANIFEST}")
endif()

# file(STRINGS) would cut a path at each byte that is not ASCII.
function(read_lines path result)
    set(text "")
    if(EXISTS "${path}")
        file(READ "${path}" text)
    endif()
    string(STRIP "${text}" text)
    string(REPLACE "\n" ";" lines "${text}")
    set(${result} "${lines}" PARENT_SCOPE)
endfunction()

read_lines("${MANIFEST}" files)
read_lines("${MANIFEST}.folders" new_folders)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")

foreach(path IN LISTS files)
    cmake_path(GET path PARENT_PATH folder)
    if(path MATCHES "/diffmimo/(.*/)?[^/]*\\.py$")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    file(REMOVE "${path}")
    if(EXISTS "${path}" OR IS_SYMLINK "${path}")
        message(FATAL_ERROR "Cannot remove ${path}; uninstall as the user who installed")
    endif()
endforeach()

set(our_folder "/(gnuradio.(examples/)?diffmimo(/[^/]+)?|doc/gr-diffmimo/docs(/images)?)$")
foreach(path IN LISTS files)
    cmake_path(GET path PARENT_PATH folder)
    while(folder IN_LIST new_folders OR folder MATCHES "${our_folder}")
        # rmdir leaves a folder that holds anything else.
        execute_process(COMMAND rmdir "${folder}" RESULT_VARIABLE kept ERROR_QUIET)
        if(kept)
            break()
        endif()
        cmake_path(GET folder PARENT_PATH folder)
    endwhile()
endforeach()
list(LENGTH files count)
message(STATUS "Removed ${count} files")
