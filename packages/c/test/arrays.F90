! Writes each array of the steps in arrays.ts to the file NAME.RANK:  arrays MESH
module notes
  implicit none
  character(16) :: last_kind = ''
contains
  subroutine hear(kind, code, message)
    character(*), intent(in) :: kind, code, message
    if (len(code) > 0 .and. len(message) > len(code)) last_kind = kind
  end subroutine
end module

program arrays
  use coppice
  use notes
  use, intrinsic :: iso_fortran_env, only: int8, int32, real64
#ifdef COPPICE_MPI
  use mpi_f08
#endif
  implicit none
  type(coppice_engine) :: engine
  integer :: rank = 0, file

#ifdef COPPICE_MPI
  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  engine = coppice_start(MPI_COMM_WORLD%mpi_val, .true., hear)
#else
  engine = coppice_start(return_errors=.true., on_note=hear)
#endif
  open (newunit=file, status='scratch')
  call put_all()
  call put_plain_mesh()
  call check_errors_and_notes()
  close (file)
  call coppice_end(engine)
#ifdef COPPICE_MPI
  call MPI_Finalize()
#endif

contains

  subroutine next(name)
    character(*), intent(in) :: name
    close (file)
    open (newunit=file, file=name//'.'//achar(48 + rank), access='stream', status='replace')
  end subroutine

  type(coppice_cells) function step(cells, refine_below, coarsen_above)
    type(coppice_cells), intent(in) :: cells
    real(real64), intent(in) :: refine_below, coarsen_above
    real(real64), allocatable :: centres(:, :)
    call coppice_centres(cells, centres)
    step = coppice_adapt(cells, merge(1, 0, centres(1, :) < refine_below) - merge(1, 0, centres(1, :) > coarsen_above))
  end function

  subroutine put_all()
    character(1000) :: path
    character(:), allocatable :: state
    type(coppice_cells) :: old, balanced, forest, cells, loaded
    type(coppice_pairs) :: pairs
    type(coppice_locations) :: found
    type(coppice_value) :: result
    real(real64), allocatable :: scalars(:), centres(:, :), values(:, :)
    integer(int8), allocatable :: bytes(:)
    integer(int32), allocatable :: integers(:)

    call get_command_argument(1, path)
    old = step(coppice_uniform(coppice_read_mesh(engine, path), 0), 0.9d0, 9d0)
    balanced = coppice_balance(step(old, 0.2d0, 0.5d0), COPPICE_EDGE)
    call coppice_volumes(balanced, scalars)
    forest = coppice_partition(balanced, scalars)
    call coppice_move(balanced, forest, scalars)
    call next('moved'); write (file) scalars(0:forest%count - 1)
    call coppice_centres(forest, centres); call next('centres'); write (file) centres
    call coppice_levels(forest, bytes); call next('levels'); write (file) bytes
    call coppice_shapes(forest, bytes); call next('shapes'); write (file) bytes
    call coppice_trees(forest, integers); call next('trees'); write (file) integers
    call coppice_tags(forest, integers); call next('tags'); write (file) integers
    call put_faces(forest, centres)
    call put_nodes(old, forest)

    pairs = coppice_overlay(old, forest)
    call next('source'); write (file) pairs%source
    call next('target'); write (file) pairs%target
    call coppice_centres(old, values)
    call coppice_fetch(old, forest, values)
    call next('fetched'); write (file) values(:, 0:pairs%source_count - 1)
    call coppice_centres(old, values)
    found = coppice_locate(forest, values)
    call next('foundCells'); write (file) found%cell
    call next('foundRanks'); write (file) found%rank
    call next('reference'); write (file) found%reference

    cells = coppice_transition(forest, 'conforming')
    call coppice_transfer(old, cells, values, COPPICE_LINEAR)
    call next('transferred'); write (file) values
    call coppice_save(cells, 'saved.coppice', [coppice_field('u', cells, values)], '{"time":0.5}')
    call coppice_load(engine, 'saved.coppice', loaded, result, state)
    call coppice_saved_field(result, 'u', values)
    call coppice_release(result)
    call next('loaded'); write (file) values
    call next('state'); write (file) state
    call coppice_volumes(loaded, scalars); call next('volumes'); write (file) scalars
    result = coppice_call(engine, 'markByDoerfler', [coppice_argument('cells', cells%handle), &
                                                     coppice_argument('indicator', scalars), coppice_argument('theta', 0.3d0)])
    call coppice_copy(result, bytes); call next('marks'); write (file) bytes
    call coppice_release(result)
  end subroutine

  subroutine put_faces(forest, centres)
    type(coppice_cells), intent(in) :: forest
    real(real64), intent(in) :: centres(:, :)
    type(coppice_ghosts) :: ghosts
    type(coppice_faces) :: faces
    real(real64), allocatable :: extended(:, :)
    ghosts = coppice_find_ghosts(forest, COPPICE_CORNER)
    call next('ghostOwners'); write (file) ghosts%owner
    call next('ghostIndices'); write (file) ghosts%global_index
    allocate (extended(3, forest%count + ghosts%count))
    extended(:, :forest%count) = centres
    call coppice_exchange(ghosts, extended)
    call next('extended'); write (file) extended
    faces = coppice_face_table(forest, ghosts)
    call next('cell'); write (file) faces%cell(0:faces%count - 1)
    call next('neighbour'); write (file) faces%neighbour
    call next('cellFace'); write (file) faces%cell_face
    call next('neighbourFace'); write (file) faces%neighbour_face
    call next('orientation'); write (file) faces%orientation
    call next('part'); write (file) faces%part
    call next('tag'); write (file) faces%tag
    call next('area'); write (file) faces%area
    call next('normal'); write (file) faces%normal(:, 0:faces%count - 1)
    call next('centre'); write (file) faces%centre
    call next('neighbourCentre'); write (file) faces%neighbour_centre
    call coppice_free(faces); call coppice_free(ghosts)
  end subroutine

  subroutine put_nodes(old, forest)
    type(coppice_cells), intent(in) :: old, forest
    type(coppice_nodes) :: nodes, old_nodes
    real(real64), allocatable :: values(:, :)
    integer(int32), allocatable :: found(:)
    nodes = coppice_number_nodes(forest, 2)
    old_nodes = coppice_number_nodes(old, 1)
    call next('nodeCounts')
    write (file) nodes%owned_count, nodes%first_owned, nodes%global_count, nodes%global_independent_count
    call next('cellStarts'); write (file) nodes%cell_starts
    call next('cellNodes'); write (file) nodes%cell_nodes
    call next('coordinates'); write (file) nodes%coordinates
    call next('nodeOwners'); write (file) nodes%owner
    call next('nodeIndices'); write (file) nodes%global_index
    call next('rowStarts'); write (file) nodes%row_starts
    call next('masters'); write (file) nodes%masters
    call next('weights'); write (file) nodes%weights
    call coppice_nodes_in_group(nodes, found); call next('onBoundary'); write (file) found
    call coppice_nodes_in_group(nodes, found, 'xmin'); call next('xmin'); write (file) found
    allocate (values, source=nodes%coordinates / (rank + 3))
    call coppice_sum(nodes, values); call next('sum'); write (file) values
    values = nodes%coordinates / (rank + 3)
    call coppice_share(nodes, values); call next('shared'); write (file) values
    values = old_nodes%coordinates
    call coppice_interpolate(old_nodes, nodes, values); call next('interpolated'); write (file) values
  end subroutine

  subroutine put_plain_mesh()
    real(real64), parameter :: vertices(3, 5) = reshape([0, 0, 0, 2, 0, 0, 0, 2, 0, 2, 2, 0, 4, 1, 0] / 2d0, [3, 5])
    type(coppice_cells) :: cells
    real(real64), allocatable :: centres(:, :)
    integer(int32), allocatable :: tags(:)
    cells = coppice_uniform(coppice_create_mesh(engine, vertices, [COPPICE_QUAD, COPPICE_TRIANGLE], [0, 1, 2, 3, 1, 4, 3], &
                                                [coppice_group('tip', 2, [1], tag=7)]), 2)
    call coppice_centres(cells, centres); call next('plainCentres'); write (file) centres
    call coppice_tags(cells, tags); call next('plainTags'); write (file) tags
  end subroutine

  ! On 3 ranks, two have no cell here.
  subroutine check_errors_and_notes()
    type(coppice_cells) :: lone, finer
    real(real64), allocatable :: values(:, :)
    lone = coppice_uniform(coppice_built_in_mesh(engine, 'square:quad', [coppice_argument('periodic', 'x')]), 0)
    call coppice_centres(lone, values)
    call coppice_write(lone, 'lone.vtu', [coppice_field('centre', lone, values)])
    if (coppice_last_status(engine) /= COPPICE_OK .or. last_kind /= 'loss') error stop 'no note'
    finer = coppice_adapt(lone, [1, 1])
    if (index(coppice_last_error(engine), 'marks has 2 values') == 0) error stop 'no error'
    call coppice_transfer(lone, finer, values)
    if (coppice_last_status(engine) /= COPPICE_ERROR_HANDLE .or. size(values, 2) /= lone%count) error stop 'values lost'
    finer = coppice_finish(coppice_adapt(lone, spread(1, 1, lone%count)), COPPICE_FACE)
    call coppice_transfer(lone, finer, values)
    if (any(shape(values) /= [3, int(finer%count)]) .or. any(values(1, :) /= 0.5d0)) error stop 'no transfer'
  end subroutine
end program
