find_library(CMOCKA_LIBRARY cmocka REQUIRED)

foreach(name features kernels model network run)
  add_executable(test_${name} unit/test_${name}.c)
  target_link_libraries(test_${name} PRIVATE poise_core ${CMOCKA_LIBRARY})
  add_test(NAME ${name} COMMAND test_${name} ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds/everything.yaml)
endforeach()
set_tests_properties(run PROPERTIES ENVIRONMENT
  "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/unit/leaks.supp:print_suppressions=0;OMPI_MCA_pml=ob1;OMPI_MCA_btl=self;OMPI_MCA_ess_singleton_isolated=1")

foreach(name bandwidth share)
  add_executable(${name} benchmarks/${name}.c)
  target_link_libraries(${name} PRIVATE poise_core)
endforeach()

add_executable(evaluate harness/evaluate.c)
target_link_libraries(evaluate PRIVATE poise_core)

foreach(name no_shared_memory no_hard_links failing_disk count_gathers slow_link)
  add_library(${name} MODULE harness/${name}.c)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endforeach()
target_link_libraries(count_gathers PRIVATE MPI::MPI_C)

# Built here for the compiler's and the linter's checks; tests/validate and test_install.py put them to use.
add_library(checked_only OBJECT fuzz/model.c ../docs/example/example.c ../docs/example/closed_loop.c)
target_link_libraries(checked_only PRIVATE poise_core)
