cmake_minimum_required(VERSION 3.19)
project(advection LANGUAGES C)

set(COPPICE_MPI ON)
find_package(coppice REQUIRED HINTS "${PROJECT_SOURCE_DIR}/../../packages/c")

add_executable(advection advection.c)
target_link_libraries(advection PRIVATE coppice::coppice m)
