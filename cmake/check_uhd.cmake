# SPDX-License-Identifier: GPL-3.0-or-later
# Sets no_virtual_usrp to the reason for leaving out the software USRP, or to nothing.
#
# It implements UHD's device interface, to which UHD adds pure virtual functions from time to time.
# Nothing else here uses UHD's headers, so a UHD that we do not know must not stop the build.

# Compiles lib/usrp without optimising. A success is remembered until UHD or the compiler changes.
function(try_virtual_usrp log result)
    find_file(header uhd/version.hpp HINTS ${uhd_INCLUDE_DIRS} NO_CACHE)
    set(watched "")
    set(key "${uhd_VERSION} ${uhd_CFLAGS} ${CMAKE_CXX_COMPILER_VERSION}")
    if(header)
        file(SHA1 ${header} hash)
        string(APPEND key " ${hash}")
        set(watched ${header})
    endif()

    set(compiles TRUE)
    if(NOT key STREQUAL "${DIFFMIMO_GOOD_UHD}")
        file(GLOB sources ${PROJECT_SOURCE_DIR}/lib/usrp/*.cc)
        list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE lines)
        set(folder ${PROJECT_BINARY_DIR}/CMakeFiles/try_uhd)
        file(WRITE ${folder}/usrp.cc ${lines})
        set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
        try_compile(uhd_compiles ${folder} ${folder}/usrp.cc OUTPUT_VARIABLE output
            CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/lib;${PROJECT_SOURCE_DIR}/include"
            COMPILE_DEFINITIONS -O0
            LINK_LIBRARIES PkgConfig::uhd Eigen3::Eigen hwy::hwy gnuradio::gnuradio-fft Volk::volk)
        set(compiles ${uhd_compiles})
        if(compiles)
            set(DIFFMIMO_GOOD_UHD "${key}" CACHE INTERNAL "")
        else()
            file(WRITE ${log} "${output}")
            file(GLOB ours ${PROJECT_SOURCE_DIR}/lib/usrp/*)
            list(APPEND watched ${ours})
        endif()
    endif()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${watched})
    set(${result} ${compiles} PARENT_SCOPE)
endfunction()

set(no_virtual_usrp "")
if(ENABLE_UHD)
    pkg_check_modules(uhd IMPORTED_TARGET uhd>=4.0)
endif()
if(NOT ENABLE_UHD)
    set(no_virtual_usrp "ENABLE_UHD is off")
elseif(NOT uhd_FOUND)
    set(no_virtual_usrp "UHD 4's headers were not found; install libuhd-dev and build again")
elseif(NOT DIFFMIMO_WERROR) # Where warnings are errors, so is this.
    try_virtual_usrp(${PROJECT_BINARY_DIR}/uhd-errors.log compiles)
    if(NOT compiles)
        string(CONCAT no_virtual_usrp "it does not compile with UHD ${uhd_VERSION} "
               "(see uhd-errors.log in the build folder); real USRPs do not need it")
    endif()
endif()

# ./run shows the note.
file(REMOVE ${PROJECT_BINARY_DIR}/note)
if(no_virtual_usrp)
    message(STATUS "The software USRP is left out: ${no_virtual_usrp}")
    file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/uhd-modules)
    if(ENABLE_UHD)
        file(WRITE ${PROJECT_BINARY_DIR}/note "the software USRP is left out: ${no_virtual_usrp}\n")
    endif()
endif()
