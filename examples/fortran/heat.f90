! A hot spot spreads in an insulated square. The mesh is fine where it is warm.
program heat
  use coppice
  implicit none
  integer, parameter :: max_level = 6
  double precision, parameter :: dt = 0.2d0 / 4**max_level
  type(coppice_engine) :: engine
  type(coppice_cells) :: cells, adapted, next
  type(coppice_ghosts) :: ghosts
  type(coppice_faces) :: faces
  double precision, allocatable :: u(:), change(:), volume(:), centre(:, :)
  integer(selected_int_kind(2)), allocatable :: level(:)
  double precision :: flux
  integer :: round, step, f, a, b

  engine = coppice_start()
  cells = coppice_uniform(coppice_built_in_mesh(engine, 'square:quad'), max_level)
  call coppice_centres(cells, centre)
  allocate (u(0:cells%count - 1))
  u = exp(-sum((centre(1:2, :) - 0.5d0)**2, 1) / 0.002d0)

  do round = 1, 10
    call coppice_levels(cells, level)
    adapted = coppice_adapt(cells, merge(merge(1, 0, level < max_level), -1, u > 1d-4))
    next = coppice_finish(adapted, COPPICE_FACE)
    call coppice_transfer(cells, next, u, COPPICE_LINEAR)
    call coppice_free(adapted); call coppice_free(cells)
    cells = next

    ghosts = coppice_find_ghosts(cells, COPPICE_FACE)
    faces = coppice_face_table(cells, ghosts)
    call coppice_volumes(cells, volume)
    call coppice_centres(cells, centre)
    allocate (change, mold=u)
    do step = 1, 4
      change = 0
      do f = 0, int(faces%count) - 1
        a = faces%cell(f); b = faces%neighbour(f)
        if (b < 0) cycle
        flux = faces%area(f) * (u(a) - u(b)) / dot_product(centre(:, b) - centre(:, a), faces%normal(:, f))
        change(a) = change(a) - flux; change(b) = change(b) + flux
      end do
      u = u + dt * change / volume
    end do
    deallocate (change)
    call coppice_free(faces); call coppice_free(ghosts)
  end do

  print '(a, i0, 2(/, a, es16.9))', 'cells ', cells%count, 'heat', sum(u * volume), 'peak', maxval(u)
  call coppice_write(cells, 'heat.vtu', [coppice_field('u', cells, u)])
  call coppice_end(engine)
  deallocate (u, volume, centre, level)
end program
