# SPDX-License-Identifier: GPL-3.0-or-later
# The Debian package, which cpack makes from a build whose prefix is /usr.

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The gr-diffmimo project")
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"A modem that needs no pilot carriers and no channel feedback: its blocks for
GNU Radio Companion, Python and C++, the diffmimo command, and a virtual USRP.")

# dpkg-shlibdeps adds the libraries. The bindings load in one minor version of Python only.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "import sys; print(sys.version_info.minor, end='')"
    OUTPUT_VARIABLE python_minor COMMAND_ERROR_IS_FATAL ANY)
math(EXPR next_python_minor "${python_minor} + 1")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio (>= ${Gnuradio_VERSION})"
       "python3 (>= 3.${python_minor}~)" "python3 (<< 3.${next_python_minor})"
       python3-matplotlib python3-numpy python3-tqdm python3-yaml)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, gnuradio-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-distributed)

set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/postinst
    ${CMAKE_CURRENT_LIST_DIR}/prerm ${CMAKE_CURRENT_LIST_DIR}/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
