cmake_minimum_required(VERSION 3.19)
project(heat LANGUAGES Fortran)

option(COPPICE_MPI "Build coppice with MPI" OFF)
find_package(coppice REQUIRED HINTS "${PROJECT_SOURCE_DIR}/../../packages/c")

add_executable(heat heat.f90)
target_link_libraries(heat PRIVATE coppice::fortran)
