# Writes version.c. It runs again as a script at every build, so that results name the commit that made them.
if(CMAKE_SCRIPT_MODE_FILE)
  set(commit "")
  if(EXISTS "${SOURCE}/.git")
    execute_process(COMMAND git describe --always --dirty --abbrev=12 WORKING_DIRECTORY "${SOURCE}"
                    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  if(NOT commit)
    set(commit unknown)
  endif()
  file(CONFIGURE OUTPUT "${OUTPUT}" CONTENT
       "const char poise_release[] = \"${RELEASE}\";\nconst char poise_commit[] = \"${commit}\";\n")
else()
  add_custom_target(poise_version
    COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${PROJECT_BINARY_DIR}/version.c
            -DRELEASE=${PROJECT_VERSION} -P ${CMAKE_CURRENT_LIST_FILE}
    BYPRODUCTS ${PROJECT_BINARY_DIR}/version.c VERBATIM)
endif()
