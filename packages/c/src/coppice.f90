! coppice for Fortran 2018: a thin layer over coppice.h, which describes each procedure. docs/fortran.md is the manual.
!
! Indices count from 0 as in the other languages, and so every array that this module gives has the lower bound 0 along
! its cells, faces or nodes: volume(faces%cell(f)) is right. Components come first: centre(1:3, cell).
module coppice
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: coppice_start, coppice_end, coppice_last_status, coppice_last_error, coppice_free
  public :: coppice_read_mesh, coppice_built_in_mesh, coppice_create_mesh, coppice_group, coppice_group_tag
  public :: coppice_uniform, coppice_adapt, coppice_balance, coppice_partition, coppice_transition, coppice_finish
  public :: coppice_levels, coppice_shapes, coppice_trees, coppice_tags, coppice_volumes, coppice_centres, coppice_locate
  public :: coppice_find_ghosts, coppice_exchange, coppice_face_table
  public :: coppice_number_nodes, coppice_nodes_in_group, coppice_share, coppice_sum
  public :: coppice_transfer, coppice_interpolate, coppice_move, coppice_overlay, coppice_fetch
  public :: coppice_field, coppice_write, coppice_save, coppice_load, coppice_saved_field
  public :: coppice_argument, coppice_list, coppice_map, coppice_call, coppice_get, coppice_item, coppice_copy
  public :: coppice_as_cells, coppice_as_mesh, coppice_release

  integer, parameter :: i8 = c_int8_t, i32 = c_int32_t, i64 = c_int64_t, dp = c_double
  integer(c_int), parameter, public :: COPPICE_OK = 0, COPPICE_ERROR_INPUT = 1, COPPICE_ERROR_ARGUMENT = 2, &
    COPPICE_ERROR_LIMIT = 3, COPPICE_ERROR_HANDLE = 4, COPPICE_ERROR_SYSTEM = 5, COPPICE_ERROR_PROTOCOL = 6, &
    COPPICE_ERROR_ENGINE = 7, COPPICE_ERROR_INTERNAL = 8
  integer(c_int), parameter, public :: COPPICE_FACE = 0, COPPICE_EDGE = 1, COPPICE_CORNER = 2
  integer(c_int), parameter, public :: COPPICE_CONSTANT = 0, COPPICE_LINEAR = 1
  integer(i8), parameter, public :: COPPICE_VERTEX = 0, COPPICE_LINE = 1, COPPICE_QUAD = 2, COPPICE_TRIANGLE = 3, &
    COPPICE_HEX = 4, COPPICE_TET = 5, COPPICE_PRISM = 6, COPPICE_PYRAMID = 7
  ! Those values of C's coppice_type that this module uses.
  integer(c_int), parameter :: AN_END = 0, A_FLAG = 2, A_NUMBER = 3, A_TEXT = 4, A_LIST = 5, A_MAP = 6, AN_OBJECT = 7, &
    OF_INT8 = 8, OF_UINT8 = 9, OF_INT32 = 12, OF_DOUBLE = 15

  type, bind(c), public :: coppice_handle
    type(c_ptr) :: engine = c_null_ptr
    integer(i64) :: id = 0
  end type

  type, bind(c), public :: coppice_value
    type(c_ptr) :: name = c_null_ptr
    integer(c_int) :: type = AN_END
    real(dp) :: number = 0
    type(coppice_handle) :: object = coppice_handle()
    type(c_ptr) :: data = c_null_ptr
    integer(i64) :: length = 0, columns = 0
  end type

  type, bind(c), public :: coppice_mesh
    type(coppice_handle) :: handle
    integer(c_int) :: dimension = 0
    integer(i64) :: tree_count = 0
  end type

  type, bind(c), public :: coppice_cells
    type(coppice_handle) :: handle
    integer(c_int) :: dimension = 0
    integer(i64) :: count = 0, first = 0, global_count = 0
  end type

  ! The arrays of these types point into the object, and go with coppice_free.
  type, public :: coppice_ghosts
    type(coppice_handle) :: handle
    integer(i64) :: count = 0
    integer(i32), pointer :: owner(:) => null()
    integer(i64), pointer :: global_index(:) => null()
  end type

  type, public :: coppice_faces
    type(coppice_handle) :: handle
    integer(i64) :: count = 0
    integer(i32), pointer :: cell(:) => null(), neighbour(:) => null(), part(:) => null(), tag(:) => null()
    integer(i8), pointer :: cell_face(:) => null(), neighbour_face(:) => null(), orientation(:) => null()
    real(dp), pointer :: area(:) => null(), normal(:, :) => null(), centre(:, :) => null(), neighbour_centre(:, :) => null()
  end type

  type, public :: coppice_nodes
    type(coppice_handle) :: handle
    integer :: order = 0
    integer(i64) :: count = 0, independent_count = 0, owned_count = 0
    integer(i64) :: first_owned = 0, global_count = 0, global_independent_count = 0
    integer(i32), pointer :: cell_starts(:) => null(), cell_nodes(:) => null(), owner(:) => null()
    integer(i32), pointer :: row_starts(:) => null(), masters(:) => null()
    integer(i64), pointer :: global_index(:) => null()
    real(dp), pointer :: coordinates(:, :) => null(), weights(:) => null()
  end type

  type, public :: coppice_locations
    type(coppice_handle) :: handle
    integer(i32), pointer :: cell(:) => null(), rank(:) => null()
    real(dp), pointer :: reference(:, :) => null()
  end type

  type, public :: coppice_pairs
    type(coppice_handle) :: handle
    integer(i64) :: count = 0, source_count = 0
    integer(i32), pointer :: source(:) => null(), target(:) => null()
  end type

  ! The structs of coppice.h behind those. `arrays` are their pointers, in order.
  type, bind(c) :: c_options
    integer(c_int) :: return_errors = 0
    type(c_funptr) :: on_note = c_null_funptr
    type(c_ptr) :: user = c_null_ptr, node = c_null_ptr, engine = c_null_ptr
  end type

  type, bind(c) :: c_ghosts
    type(coppice_handle) :: handle
    integer(i64) :: count = 0
    type(c_ptr) :: arrays(2) = c_null_ptr
  end type

  type, bind(c) :: c_faces
    type(coppice_handle) :: handle
    integer(i64) :: count
    type(c_ptr) :: arrays(11)
  end type

  type, bind(c) :: c_nodes
    type(coppice_handle) :: handle
    integer(c_int) :: order = 0
    integer(i64) :: counts(7) = 0
    type(c_ptr) :: arrays(8) = c_null_ptr
  end type

  type, bind(c) :: c_locations
    type(coppice_handle) :: handle
    integer(i64) :: count
    type(c_ptr) :: arrays(3)
  end type

  type, bind(c) :: c_pairs
    type(coppice_handle) :: handle
    integer(i64) :: count, source_count
    type(c_ptr) :: arrays(2)
  end type

  abstract interface
    subroutine note_listener(kind, code, message)
      character(*), intent(in) :: kind, code, message
    end subroutine
  end interface

  type :: listener_box
    procedure(note_listener), pointer, nopass :: hear => null()
  end type

  type, public :: coppice_engine
    ! The coppice_engine * of C.
    type(c_ptr) :: pointer = c_null_ptr
    type(listener_box), pointer, private :: listener => null()
  end type

  interface
    type(c_ptr) function malloc(bytes) bind(c)
      import; integer(c_size_t), value :: bytes
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import; type(c_ptr), value :: text
    end function
    type(c_ptr) function c_start(options) bind(c, name='coppice_start')
      import; type(c_options), intent(in) :: options
    end function
    type(c_ptr) function c_start_on(comm, options) bind(c, name='coppice_start_fortran')
      import; integer(c_int), value :: comm; type(c_options), intent(in) :: options
    end function
    subroutine c_end(engine) bind(c, name='coppice_end')
      import; type(c_ptr), value :: engine
    end subroutine
    integer(c_int) function c_last_status(engine) bind(c, name='coppice_last_status')
      import; type(c_ptr), value :: engine
    end function
    type(c_ptr) function c_last_error(engine) bind(c, name='coppice_last_error')
      import; type(c_ptr), value :: engine
    end function
    subroutine free_handle(handle) bind(c, name='coppice_free_handle')
      import; type(coppice_handle), value :: handle
    end subroutine
    type(coppice_value) function c_call(engine, operation, arguments) bind(c, name='coppice_call')
      import; type(c_ptr), value :: engine; character(kind=c_char), intent(in) :: operation(*)
      type(coppice_value), intent(in) :: arguments(*)
    end function
    type(coppice_value) function c_call_alone(engine, operation, arguments) bind(c, name='coppice_call_alone')
      import; type(c_ptr), value :: engine; character(kind=c_char), intent(in) :: operation(*)
      type(coppice_value), intent(in) :: arguments(*)
    end function
    type(coppice_value) function c_get(map, name) bind(c, name='coppice_get')
      import; type(coppice_value), value :: map; character(kind=c_char), intent(in) :: name(*)
    end function
    type(coppice_value) function c_item(list, index) bind(c, name='coppice_item')
      import; type(coppice_value), value :: list; integer(i64), value :: index
    end function
    subroutine coppice_release(result) bind(c)
      import; type(coppice_value), intent(inout) :: result
    end subroutine
    type(coppice_cells) function coppice_as_cells(value) bind(c)
      import; type(coppice_value), value :: value
    end function
    type(coppice_mesh) function coppice_as_mesh(value) bind(c)
      import; type(coppice_value), value :: value
    end function
    integer(c_int) function c_group_tag(mesh, name) bind(c, name='coppice_group_tag')
      import; type(coppice_mesh), value :: mesh; character(kind=c_char), intent(in) :: name(*)
    end function
    type(coppice_cells) function coppice_uniform(mesh, level) bind(c)
      import; type(coppice_mesh), value :: mesh; integer(c_int), value :: level
    end function
    type(coppice_cells) function c_adapt(cells, marks, count) bind(c, name='coppice_adapt')
      import; type(coppice_cells), value :: cells; integer(i8), intent(in) :: marks(*); integer(i64), value :: count
    end function
    type(coppice_cells) function coppice_balance(forest, across) bind(c)
      import; type(coppice_cells), value :: forest; integer(c_int), value :: across
    end function
    type(coppice_cells) function c_partition(forest, weights, count) bind(c, name='coppice_partition')
      import; type(coppice_cells), value :: forest; real(dp), intent(in) :: weights(*); integer(i64), value :: count
    end function
    type(coppice_cells) function c_transition(forest, scheme) bind(c, name='coppice_transition')
      import; type(coppice_cells), value :: forest; character(kind=c_char), intent(in) :: scheme(*)
    end function
    type(coppice_cells) function c_finish(forest, across, scheme) bind(c, name='coppice_finish')
      import; type(coppice_cells), value :: forest; integer(c_int), value :: across
      character(kind=c_char), intent(in) :: scheme(*)
    end function
    type(c_locations) function c_locate(cells, points, count) bind(c, name='coppice_locate')
      import; type(coppice_cells), value :: cells; real(dp), intent(in) :: points(*); integer(i64), value :: count
    end function
    type(c_ghosts) function c_find_ghosts(cells, across) bind(c, name='coppice_find_ghosts')
      import; type(coppice_cells), value :: cells; integer(c_int), value :: across
    end function
    integer(c_int) function c_exchange(ghosts, data, count, size) bind(c, name='coppice_exchange')
      import; type(c_ghosts), value :: ghosts; type(c_ptr), value :: data
      integer(i64), value :: count; integer(c_size_t), value :: size
    end function
    type(c_faces) function c_face_table(cells, ghosts) bind(c, name='coppice_face_table')
      import; type(coppice_cells), value :: cells; type(c_ghosts), value :: ghosts
    end function
    type(c_nodes) function c_number_nodes(cells, order) bind(c, name='coppice_number_nodes')
      import; type(coppice_cells), value :: cells; integer(c_int), value :: order
    end function
    integer(c_int) function c_share(nodes, data, count, size) bind(c, name='coppice_share')
      import; type(c_nodes), value :: nodes; type(c_ptr), value :: data
      integer(i64), value :: count; integer(c_size_t), value :: size
    end function
    integer(c_int) function c_sum(nodes, values, count, components) bind(c, name='coppice_sum')
      import; type(c_nodes), value :: nodes; type(c_ptr), value :: values
      integer(i64), value :: count; integer(c_int), value :: components
    end function
    type(c_pairs) function c_overlay(from, to) bind(c, name='coppice_overlay')
      import; type(coppice_cells), value :: from, to
    end function
  end interface

  interface coppice_free
    module procedure free_mesh, free_cells, free_ghosts, free_faces, free_nodes, free_locations, free_pairs
    procedure free_handle
  end interface
  interface coppice_adapt
    module procedure adapt_by_bytes, adapt_by_integers
  end interface
  interface coppice_exchange
    module procedure exchange_reals, exchange_integers
  end interface
  interface coppice_transfer
    module procedure transfer_scalars, transfer_vectors
  end interface
  interface coppice_interpolate
    module procedure interpolate_scalars, interpolate_vectors
  end interface
  interface coppice_move
    module procedure move_scalars, move_vectors
  end interface
  interface coppice_fetch
    module procedure fetch_scalars, fetch_vectors
  end interface
  interface coppice_field
    module procedure cell_field, node_field
  end interface
  interface coppice_saved_field
    module procedure saved_scalars, saved_vectors
  end interface
  ! A copy of a value, which the call that gets it uses up. So make it in that call, and use it once.
  interface coppice_argument
    module procedure of_flag, of_integer, of_real, of_text, of_bytes, of_integers, of_reals, of_rows, of_handle
  end interface
  ! Copies an array or a text out of a result. The target is left unallocated if the result is of another type.
  interface coppice_copy
    module procedure copy_bytes, copy_integers, copy_reals, copy_rows, copy_text
  end interface
  ! Points an array with the lower bound 0 at memory of C.
  interface point
    module procedure point_bytes, point_integers, point_longs, point_reals, point_vectors
  end interface

contains

  ! The engine

  ! `comm` is an integer handle; with mpi_f08, pass comm%mpi_val. Without it, the engine serves this process alone.
  function coppice_start(comm, return_errors, on_note) result(engine)
    integer, intent(in), optional :: comm
    logical, intent(in), optional :: return_errors
    procedure(note_listener), optional :: on_note
    type(coppice_engine) :: engine
    type(c_options) :: options
    if (present(return_errors)) options%return_errors = merge(1, 0, return_errors)
    if (present(on_note)) then
      allocate (engine%listener)
      engine%listener%hear => on_note
      options%on_note = c_funloc(pass_note)
      options%user = c_loc(engine%listener)
    end if
    if (present(comm)) then
      engine%pointer = c_start_on(int(comm, c_int), options)
    else
      engine%pointer = c_start(options)
    end if
  end function

  subroutine pass_note(kind, code, message, user) bind(c, name='')
    type(c_ptr), value :: kind, code, message, user
    type(listener_box), pointer :: listener
    call c_f_pointer(user, listener)
    call listener%hear(text_at(kind), text_at(code), text_at(message))
  end subroutine

  subroutine coppice_end(engine)
    type(coppice_engine), intent(inout) :: engine
    call c_end(engine%pointer)
    if (associated(engine%listener)) deallocate (engine%listener)
    engine%pointer = c_null_ptr
  end subroutine

  integer function coppice_last_status(engine)
    type(coppice_engine), intent(in) :: engine
    coppice_last_status = c_last_status(engine%pointer)
  end function

  function coppice_last_error(engine) result(message)
    type(coppice_engine), intent(in) :: engine
    character(:), allocatable :: message
    message = text_at(c_last_error(engine%pointer))
  end function

  subroutine free_mesh(mesh)
    type(coppice_mesh), intent(in) :: mesh
    call free_handle(mesh%handle)
  end subroutine

  subroutine free_cells(cells)
    type(coppice_cells), intent(in) :: cells
    call free_handle(cells%handle)
  end subroutine

  subroutine free_ghosts(ghosts)
    type(coppice_ghosts), intent(in) :: ghosts
    call free_handle(ghosts%handle)
  end subroutine

  subroutine free_faces(faces)
    type(coppice_faces), intent(in) :: faces
    call free_handle(faces%handle)
  end subroutine

  subroutine free_nodes(nodes)
    type(coppice_nodes), intent(in) :: nodes
    call free_handle(nodes%handle)
  end subroutine

  subroutine free_locations(locations)
    type(coppice_locations), intent(in) :: locations
    call free_handle(locations%handle)
  end subroutine

  subroutine free_pairs(pairs)
    type(coppice_pairs), intent(in) :: pairs
    call free_handle(pairs%handle)
  end subroutine

  ! Values and the general call

  ! Fortran pads its strings with blanks, which are no part of a name or path.
  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text)//c_null_char
  end function

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: characters(:)
    call c_f_pointer(address, characters, [strlen(address)])
    allocate (character(size(characters)) :: text)
    if (size(characters) > 0) text = transfer(characters, text)
  end function

  ! Memory for coppice_release to free.
  type(c_ptr) function room(bytes)
    integer(i64), intent(in) :: bytes
    room = malloc(int(max(bytes, 1_i64), c_size_t))
    if (.not. c_associated(room)) error stop 'coppice: There is no memory for a copy of an argument.'
  end function

  type(c_ptr) function new_text(text)
    character(*), intent(in) :: text
    character(kind=c_char), pointer :: characters(:)
    new_text = room(len_trim(text, i64) + 1)
    call c_f_pointer(new_text, characters, [len_trim(text) + 1])
    characters = transfer(c_text(text), characters)
  end function

  type(coppice_value) function of_flag(name, yes) result(v)
    character(*), intent(in) :: name
    logical, intent(in) :: yes
    v = coppice_value(new_text(name), A_FLAG, merge(1, 0, yes), coppice_handle())
  end function

  type(coppice_value) function of_integer(name, number) result(v)
    character(*), intent(in) :: name
    integer, intent(in) :: number
    v = of_real(name, real(number, dp))
  end function

  type(coppice_value) function of_real(name, number) result(v)
    character(*), intent(in) :: name
    real(dp), intent(in) :: number
    v = coppice_value(new_text(name), A_NUMBER, number, coppice_handle())
  end function

  type(coppice_value) function of_handle(name, handle) result(v)
    character(*), intent(in) :: name
    type(coppice_handle), intent(in) :: handle
    v = coppice_value(new_text(name), AN_OBJECT, 0, handle)
  end function

  type(coppice_value) function of_text(name, text) result(v)
    character(*), intent(in) :: name, text
    v = coppice_value(new_text(name), A_TEXT, 0, coppice_handle(), new_text(text), len_trim(text))
  end function

  type(coppice_value) function of_bytes(name, values) result(v)
    character(*), intent(in) :: name
    integer(i8), intent(in) :: values(:)
    integer(i8), pointer :: copy(:)
    v = coppice_value(new_text(name), OF_INT8, 0, coppice_handle(), room(size(values, kind=i64)), size(values, kind=i64))
    call c_f_pointer(v%data, copy, [v%length])
    copy = values
  end function

  type(coppice_value) function of_integers(name, values) result(v)
    character(*), intent(in) :: name
    integer(i32), intent(in) :: values(:)
    integer(i32), pointer :: copy(:)
    v = coppice_value(new_text(name), OF_INT32, 0, coppice_handle(), room(4 * size(values, kind=i64)), size(values, kind=i64))
    call c_f_pointer(v%data, copy, [v%length])
    copy = values
  end function

  type(coppice_value) function of_reals(name, values) result(v)
    character(*), intent(in) :: name
    real(dp), intent(in) :: values(:)
    real(dp), pointer :: copy(:)
    v = coppice_value(new_text(name), OF_DOUBLE, 0, coppice_handle(), room(8 * size(values, kind=i64)), size(values, kind=i64))
    call c_f_pointer(v%data, copy, [v%length])
    copy = values
  end function

  type(coppice_value) function of_rows(name, values) result(v)
    character(*), intent(in) :: name
    real(dp), intent(in) :: values(:, :)
    real(dp), pointer :: copy(:, :)
    v = coppice_value(new_text(name), OF_DOUBLE, 0, coppice_handle(), room(8 * size(values, kind=i64)), &
                      size(values, kind=i64), size(values, 1))
    call c_f_pointer(v%data, copy, shape(values, i64))
    copy = values
  end function

  ! The items' names do not matter.
  type(coppice_value) function coppice_list(name, items) result(v)
    character(*), intent(in) :: name
    type(coppice_value), intent(in), optional :: items(:)
    type(coppice_value), pointer :: copy(:)
    v = coppice_value(new_text(name), A_LIST, 0, coppice_handle())
    if (present(items)) v%length = size(items)
    v%data = room((v%length + 1) * c_sizeof(v))
    call c_f_pointer(v%data, copy, [v%length + 1])
    copy(v%length + 1) = coppice_value(object=coppice_handle())
    if (present(items)) copy(:v%length) = items
  end function

  type(coppice_value) function coppice_map(name, items) result(v)
    character(*), intent(in) :: name
    type(coppice_value), intent(in) :: items(:)
    v = coppice_list(name, items)
    v%type = A_MAP
  end function

  ! With `alone`, for an operation that is not collective. Release the result.
  type(coppice_value) function coppice_call(engine, operation, arguments, alone) result(v)
    type(coppice_engine), intent(in) :: engine
    character(*), intent(in) :: operation
    type(coppice_value), intent(in) :: arguments(:)
    logical, intent(in), optional :: alone
    v = ask(engine%pointer, operation, arguments, alone=alone)
  end function

  type(coppice_value) function ask(engine, operation, own, options, alone) result(v)
    type(c_ptr), intent(in) :: engine
    character(*), intent(in) :: operation
    type(coppice_value), intent(in) :: own(:)
    type(coppice_value), intent(in), optional :: options(:)
    logical, intent(in), optional :: alone
    type(coppice_value) :: arguments
    type(coppice_value), pointer :: items(:)
    logical :: is_alone
    is_alone = .false.
    if (present(alone)) is_alone = alone
    if (present(options)) then
      arguments = coppice_list('', [own, options])
    else
      arguments = coppice_list('', own)
    end if
    call c_f_pointer(arguments%data, items, [arguments%length + 1])
    if (is_alone) then
      v = c_call_alone(engine, c_text(operation), items)
    else
      v = c_call(engine, c_text(operation), items)
    end if
    call coppice_release(arguments)
  end function

  type(coppice_value) function coppice_get(map, name)
    type(coppice_value), intent(in) :: map
    character(*), intent(in) :: name
    coppice_get = c_get(map, c_text(name))
  end function

  type(coppice_value) function coppice_item(list, index)
    type(coppice_value), intent(in) :: list
    integer, intent(in) :: index
    coppice_item = c_item(list, int(index, i64))
  end function

  subroutine copy_bytes(v, values)
    type(coppice_value), intent(in) :: v
    integer(i8), allocatable, intent(out) :: values(:)
    integer(i8), pointer :: source(:)
    if (v%type /= OF_INT8 .and. v%type /= OF_UINT8) return
    call c_f_pointer(v%data, source, [v%length])
    allocate (values(0:v%length - 1), source=source)
  end subroutine

  subroutine copy_integers(v, values)
    type(coppice_value), intent(in) :: v
    integer(i32), allocatable, intent(out) :: values(:)
    integer(i32), pointer :: source(:)
    if (v%type /= OF_INT32) return
    call c_f_pointer(v%data, source, [v%length])
    allocate (values(0:v%length - 1), source=source)
  end subroutine

  subroutine copy_reals(v, values)
    type(coppice_value), intent(in) :: v
    real(dp), allocatable, intent(out) :: values(:)
    real(dp), pointer :: source(:)
    if (v%type /= OF_DOUBLE) return
    call c_f_pointer(v%data, source, [v%length])
    allocate (values(0:v%length - 1), source=source)
  end subroutine

  subroutine copy_rows(v, values)
    type(coppice_value), intent(in) :: v
    real(dp), allocatable, intent(out) :: values(:, :)
    real(dp), pointer :: source(:, :)
    if (v%type /= OF_DOUBLE) return
    call c_f_pointer(v%data, source, [max(v%columns, 1_i64), v%length / max(v%columns, 1_i64)])
    allocate (values(size(source, 1), 0:size(source, 2, i64) - 1), source=source)
  end subroutine

  subroutine copy_text(v, text)
    type(coppice_value), intent(in) :: v
    character(:), allocatable, intent(out) :: text
    if (v%type == A_TEXT) text = text_at(v%data)
  end subroutine

  subroutine point_bytes(array, address, count)
    integer(i8), pointer, intent(out) :: array(:)
    type(c_ptr), intent(in) :: address
    integer(i64), intent(in) :: count
    call c_f_pointer(address, array, [count])
    array(0:) => array
  end subroutine

  subroutine point_integers(array, address, count)
    integer(i32), pointer, intent(out) :: array(:)
    type(c_ptr), intent(in) :: address
    integer(i64), intent(in) :: count
    call c_f_pointer(address, array, [count])
    array(0:) => array
  end subroutine

  subroutine point_reals(array, address, count)
    real(dp), pointer, intent(out) :: array(:)
    type(c_ptr), intent(in) :: address
    integer(i64), intent(in) :: count
    call c_f_pointer(address, array, [count])
    array(0:) => array
  end subroutine

  subroutine point_longs(array, address, count)
    integer(i64), pointer, intent(out) :: array(:)
    type(c_ptr), intent(in) :: address
    integer(i64), intent(in) :: count
    call c_f_pointer(address, array, [count])
    array(0:) => array
  end subroutine

  subroutine point_vectors(array, address, count)
    real(dp), pointer, intent(out) :: array(:, :)
    type(c_ptr), intent(in) :: address
    integer(i64), intent(in) :: count
    real(dp), pointer :: flat(:)
    call c_f_pointer(address, flat, [3 * count])
    array(1:3, 0:count - 1) => flat
  end subroutine

  ! Coarse meshes

  type(coppice_mesh) function make_mesh(engine, operation, source, options) result(mesh)
    type(coppice_engine), intent(in) :: engine
    character(*), intent(in) :: operation
    type(coppice_value), intent(in) :: source
    type(coppice_value), intent(in), optional :: options(:)
    type(coppice_value) :: v
    v = ask(engine%pointer, operation, [source], options)
    mesh = coppice_as_mesh(v)
    call coppice_release(v)
  end function

  type(coppice_mesh) function coppice_read_mesh(engine, path, options) result(mesh)
    type(coppice_engine), intent(in) :: engine
    character(*), intent(in) :: path
    type(coppice_value), intent(in), optional :: options(:)
    mesh = make_mesh(engine, 'readMesh', of_text('path', path), options)
  end function

  type(coppice_mesh) function coppice_built_in_mesh(engine, name, options) result(mesh)
    type(coppice_engine), intent(in) :: engine
    character(*), intent(in) :: name
    type(coppice_value), intent(in), optional :: options(:)
    mesh = make_mesh(engine, 'createMesh', of_text('source', name), options)
  end function

  type(coppice_value) function unsigned(name, values) result(v)
    character(*), intent(in) :: name
    integer(i8), intent(in) :: values(:)
    v = of_bytes(name, values)
    v%type = OF_UINT8
  end function

  ! For `groups` of coppice_create_mesh, which uses it up.
  type(coppice_value) function coppice_group(name, dimension, members, sizes, tag) result(v)
    character(*), intent(in) :: name
    integer, intent(in) :: dimension
    integer(i32), intent(in) :: members(:)
    integer(i8), intent(in), optional :: sizes(:)
    integer, intent(in), optional :: tag
    type(coppice_value), allocatable :: entries(:)
    allocate (entries(0))
    if (present(sizes)) entries = [entries, unsigned('sizes', sizes)]
    if (present(tag)) entries = [entries, of_integer('tag', tag)]
    v = coppice_map('', [of_text('name', name), of_integer('dimension', dimension), of_integers('members', members), entries])
  end function

  ! `vertices` is 3 by their number, and `cell_vertices` counts them from 0.
  type(coppice_mesh) function coppice_create_mesh(engine, vertices, shapes, cell_vertices, groups, options) result(mesh)
    type(coppice_engine), intent(in) :: engine
    real(dp), intent(in) :: vertices(:, :)
    integer(i8), intent(in) :: shapes(:)
    integer(i32), intent(in) :: cell_vertices(:)
    type(coppice_value), intent(in), optional :: groups(:), options(:)
    mesh = make_mesh(engine, 'createMesh', coppice_map('source', [of_rows('vertices', vertices), unsigned('shapes', shapes), &
                     of_integers('cellVertices', cell_vertices), coppice_list('groups', groups)]), options)
  end function

  integer function coppice_group_tag(mesh, name)
    type(coppice_mesh), intent(in) :: mesh
    character(*), intent(in) :: name
    coppice_group_tag = c_group_tag(mesh, c_text(name))
  end function

  ! Forests

  type(coppice_cells) function adapt_by_bytes(cells, marks)
    type(coppice_cells), intent(in) :: cells
    integer(i8), intent(in) :: marks(:)
    adapt_by_bytes = c_adapt(cells, marks, size(marks, kind=i64))
  end function

  type(coppice_cells) function adapt_by_integers(cells, marks)
    type(coppice_cells), intent(in) :: cells
    integer(i32), intent(in) :: marks(:)
    adapt_by_integers = adapt_by_bytes(cells, int(max(-1, min(1, marks)), i8))
  end function

  type(coppice_cells) function coppice_partition(forest, weights)
    type(coppice_cells), intent(in) :: forest
    real(dp), intent(in), optional :: weights(:)
    if (present(weights)) then
      coppice_partition = c_partition(forest, weights, size(weights, kind=i64))
    else
      coppice_partition = c_partition(forest, [0.0_dp], 0_i64)
    end if
  end function

  type(coppice_cells) function coppice_transition(forest, scheme)
    type(coppice_cells), intent(in) :: forest
    character(*), intent(in) :: scheme
    coppice_transition = c_transition(forest, c_text(scheme))
  end function

  type(coppice_cells) function coppice_finish(adapted, across, transition)
    type(coppice_cells), intent(in) :: adapted
    integer(c_int), intent(in) :: across
    character(*), intent(in), optional :: transition
    if (present(transition)) then
      coppice_finish = c_finish(adapted, across, c_text(transition))
    else
      coppice_finish = c_finish(adapted, across, c_text('none'))
    end if
  end function

  ! Fills the one array that is given.
  subroutine per_cell(cells, operation, bytes, integers, reals, rows)
    type(coppice_cells), intent(in) :: cells
    character(*), intent(in) :: operation
    integer(i8), allocatable, intent(out), optional :: bytes(:)
    integer(i32), allocatable, intent(out), optional :: integers(:)
    real(dp), allocatable, intent(out), optional :: reals(:), rows(:, :)
    type(coppice_value) :: v
    v = ask(cells%handle%engine, operation, [of_handle('cells', cells%handle)], alone=.true.)
    if (present(bytes)) call copy_bytes(v, bytes)
    if (present(integers)) call copy_integers(v, integers)
    if (present(reals)) call copy_reals(v, reals)
    if (present(rows)) call copy_rows(v, rows)
    call coppice_release(v)
  end subroutine

  subroutine coppice_levels(cells, levels)
    type(coppice_cells), intent(in) :: cells
    integer(i8), allocatable, intent(out) :: levels(:)
    call per_cell(cells, 'levels', bytes=levels)
  end subroutine

  subroutine coppice_shapes(cells, shapes)
    type(coppice_cells), intent(in) :: cells
    integer(i8), allocatable, intent(out) :: shapes(:)
    call per_cell(cells, 'shapeIds', bytes=shapes)
  end subroutine

  subroutine coppice_trees(cells, trees)
    type(coppice_cells), intent(in) :: cells
    integer(i32), allocatable, intent(out) :: trees(:)
    call per_cell(cells, 'trees', integers=trees)
  end subroutine

  subroutine coppice_tags(cells, tags)
    type(coppice_cells), intent(in) :: cells
    integer(i32), allocatable, intent(out) :: tags(:)
    call per_cell(cells, 'tags', integers=tags)
  end subroutine

  subroutine coppice_volumes(cells, volumes)
    type(coppice_cells), intent(in) :: cells
    real(dp), allocatable, intent(out) :: volumes(:)
    call per_cell(cells, 'volumes', reals=volumes)
  end subroutine

  subroutine coppice_centres(cells, centres)
    type(coppice_cells), intent(in) :: cells
    real(dp), allocatable, intent(out) :: centres(:, :)
    call per_cell(cells, 'centres', rows=centres)
  end subroutine

  ! `points` is 3 by their number.
  type(coppice_locations) function coppice_locate(cells, points) result(found)
    type(coppice_cells), intent(in) :: cells
    real(dp), intent(in) :: points(:, :)
    type(c_locations) :: c
    if (size(points, 1) /= 3) error stop 'coppice: coppice_locate needs x, y and z of each point, also in 2D.'
    c = c_locate(cells, points, size(points, 2, i64))
    found%handle = c%handle
    if (c%handle%id == 0) return
    call point(found%cell, c%arrays(1), c%count)
    call point(found%rank, c%arrays(2), c%count)
    call point(found%reference, c%arrays(3), c%count)
  end function

  ! Ghosts, faces and nodes. In an array of data of any rank, the last index counts the cells or nodes.

  pure integer(i64) function items_in(values)
    type(*), intent(in) :: values(..)
    items_in = 1
    if (rank(values) > 0) items_in = size(values, rank(values), i64)
  end function

  pure integer function components_in(values)
    type(*), intent(in) :: values(..)
    integer :: axis
    components_in = 1
    do axis = 1, rank(values) - 1
      components_in = components_in * size(values, axis)
    end do
  end function

  type(coppice_ghosts) function coppice_find_ghosts(cells, across) result(ghosts)
    type(coppice_cells), intent(in) :: cells
    integer(c_int), intent(in) :: across
    type(c_ghosts) :: c
    c = c_find_ghosts(cells, across)
    ghosts = coppice_ghosts(c%handle, c%count)
    if (c%handle%id == 0) return
    call point(ghosts%owner, c%arrays(1), c%count)
    call point(ghosts%global_index, c%arrays(2), c%count)
  end function

  subroutine exchange_reals(ghosts, values)
    type(coppice_ghosts), intent(in) :: ghosts
    real(dp), intent(inout), contiguous, target :: values(..)
    integer :: status
    status = c_exchange(c_ghosts(ghosts%handle), c_loc(values), items_in(values), 8_c_size_t * components_in(values))
  end subroutine

  subroutine exchange_integers(ghosts, values)
    type(coppice_ghosts), intent(in) :: ghosts
    integer(i32), intent(inout), contiguous, target :: values(..)
    integer :: status
    status = c_exchange(c_ghosts(ghosts%handle), c_loc(values), items_in(values), 4_c_size_t * components_in(values))
  end subroutine

  subroutine coppice_share(nodes, values)
    type(coppice_nodes), intent(in) :: nodes
    real(dp), intent(inout), contiguous, target :: values(..)
    integer :: status
    status = c_share(c_nodes(nodes%handle), c_loc(values), items_in(values), 8_c_size_t * components_in(values))
  end subroutine

  subroutine coppice_sum(nodes, values)
    type(coppice_nodes), intent(in) :: nodes
    real(dp), intent(inout), contiguous, target :: values(..)
    integer :: status
    status = c_sum(c_nodes(nodes%handle), c_loc(values), items_in(values), components_in(values))
  end subroutine

  type(coppice_faces) function coppice_face_table(cells, ghosts) result(faces)
    type(coppice_cells), intent(in) :: cells
    type(coppice_ghosts), intent(in) :: ghosts
    type(c_faces) :: c
    c = c_face_table(cells, c_ghosts(ghosts%handle))
    faces = coppice_faces(c%handle, c%count)
    if (c%handle%id == 0) return
    call point(faces%cell, c%arrays(1), c%count)
    call point(faces%neighbour, c%arrays(2), c%count)
    call point(faces%cell_face, c%arrays(3), c%count)
    call point(faces%neighbour_face, c%arrays(4), c%count)
    call point(faces%orientation, c%arrays(5), c%count)
    call point(faces%part, c%arrays(6), c%count)
    call point(faces%tag, c%arrays(7), c%count)
    call point(faces%area, c%arrays(8), c%count)
    call point(faces%normal, c%arrays(9), c%count)
    call point(faces%centre, c%arrays(10), c%count)
    call point(faces%neighbour_centre, c%arrays(11), c%count)
  end function

  type(coppice_nodes) function coppice_number_nodes(cells, order) result(nodes)
    type(coppice_cells), intent(in) :: cells
    integer, intent(in) :: order
    type(c_nodes) :: c
    c = c_number_nodes(cells, order)
    nodes = coppice_nodes(c%handle, c%order, c%counts(1), c%counts(2), c%counts(3), c%counts(4), c%counts(5), c%counts(6))
    if (c%handle%id == 0) return
    call point(nodes%cell_starts, c%arrays(1), cells%count + 1)
    call point(nodes%cell_nodes, c%arrays(2), int(nodes%cell_starts(cells%count), i64))
    call point(nodes%coordinates, c%arrays(3), nodes%count)
    call point(nodes%owner, c%arrays(4), nodes%count)
    call point(nodes%global_index, c%arrays(5), nodes%count)
    call point(nodes%row_starts, c%arrays(6), nodes%count - nodes%independent_count + 1)
    call point(nodes%masters, c%arrays(7), int(nodes%row_starts(nodes%count - nodes%independent_count), i64))
    call point(nodes%weights, c%arrays(8), size(nodes%masters, kind=i64))
  end function

  ! Without a name, those of the whole boundary.
  subroutine coppice_nodes_in_group(nodes, found, name)
    type(coppice_nodes), intent(in) :: nodes
    integer(i32), allocatable, intent(out) :: found(:)
    character(*), intent(in), optional :: name
    type(coppice_value) :: v
    if (present(name)) then
      v = ask(nodes%handle%engine, 'nodesInGroup', [of_handle('nodes', nodes%handle), of_text('name', name)])
    else
      v = ask(nodes%handle%engine, 'onBoundary', [of_handle('nodes', nodes%handle)])
    end if
    call copy_integers(v, found)
    call coppice_release(v)
  end subroutine

  ! Data that follows the mesh. Each of these replaces `values`, or leaves it as it is if the call fails.

  type(coppice_value) function field_on(name, on, values) result(v)
    character(*), intent(in) :: name
    type(coppice_handle), intent(in) :: on
    real(dp), intent(in), contiguous, target :: values(..)
    real(dp), pointer :: flat(:)
    real(dp), target :: none(0)
    flat => none
    if (size(values) > 0) call c_f_pointer(c_loc(values), flat, [size(values, kind=i64)])
    v = coppice_map('field', [of_text('name', name), of_handle('on', on), of_reals('values', flat), &
                              of_integer('components', components_in(values))])
  end function

  ! For `fields` of coppice_write or coppice_save, or for the general call, which use it up.
  type(coppice_value) function cell_field(name, cells, values)
    character(*), intent(in) :: name
    type(coppice_cells), intent(in) :: cells
    real(dp), intent(in), contiguous :: values(..)
    cell_field = field_on(name, cells%handle, values)
  end function

  type(coppice_value) function node_field(name, nodes, values)
    character(*), intent(in) :: name
    type(coppice_nodes), intent(in) :: nodes
    real(dp), intent(in), contiguous :: values(..)
    node_field = field_on(name, nodes%handle, values)
  end function

  type(coppice_value) function transferred(from, to, values, method) result(v)
    type(coppice_handle), intent(in) :: from, to
    real(dp), intent(in), contiguous :: values(..)
    integer(c_int), intent(in), optional :: method
    character(8) :: how
    how = 'constant'
    if (present(method)) how = merge(how, 'linear  ', method == COPPICE_CONSTANT)
    v = ask(to%engine, 'transfer', [coppice_list('fields', [field_on('values', from, values)]), of_handle('target', to), &
                                    of_text('method', how)])
  end function

  ! Copies the values out of a result, and releases it.
  subroutine replace_scalars(v, values)
    type(coppice_value), value :: v
    real(dp), allocatable, intent(inout) :: values(:)
    if (c_associated(v%data)) call copy_reals(values_in(v), values)
    call coppice_release(v)
  end subroutine

  subroutine replace_vectors(v, values)
    type(coppice_value), value :: v
    real(dp), allocatable, intent(inout) :: values(:, :)
    type(coppice_value) :: rows
    rows = values_in(v)
    rows%columns = size(values, 1)
    if (c_associated(v%data)) call copy_rows(rows, values)
    call coppice_release(v)
  end subroutine

  ! A transfer gives a list of fields, and the others give raw bytes.
  type(coppice_value) function values_in(v)
    type(coppice_value), intent(in) :: v
    values_in = coppice_get(coppice_item(v, 0), 'values')
    if (v%type == OF_UINT8) values_in = coppice_value(v%name, OF_DOUBLE, 0, v%object, v%data, v%length / 8)
  end function

  type(coppice_value) function carried(operation, from, to, data, components) result(v)
    character(*), intent(in) :: operation
    type(coppice_cells), intent(in) :: from, to
    type(coppice_value), value :: data
    integer, intent(in) :: components
    data = coppice_value(data%name, OF_UINT8, 0, data%object, data%data, 8 * data%length)
    v = ask(from%handle%engine, operation, &
            [of_handle('cells', from%handle), of_handle('target', to%handle), of_integer('size', 8 * components), data])
  end function

  subroutine transfer_scalars(from, to, values, method)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:)
    integer(c_int), intent(in), optional :: method
    call replace_scalars(transferred(from%handle, to%handle, values, method), values)
  end subroutine

  subroutine transfer_vectors(from, to, values, method)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:, :)
    integer(c_int), intent(in), optional :: method
    call replace_vectors(transferred(from%handle, to%handle, values, method), values)
  end subroutine

  subroutine interpolate_scalars(from, to, values)
    type(coppice_nodes), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:)
    call replace_scalars(transferred(from%handle, to%handle, values), values)
  end subroutine

  subroutine interpolate_vectors(from, to, values)
    type(coppice_nodes), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:, :)
    call replace_vectors(transferred(from%handle, to%handle, values), values)
  end subroutine

  subroutine move_scalars(from, to, values)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:)
    call replace_scalars(carried('solver.move', from, to, of_reals('data', values), 1), values)
  end subroutine

  subroutine move_vectors(from, to, values)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:, :)
    call replace_vectors(carried('solver.move', from, to, of_rows('data', values), size(values, 1)), values)
  end subroutine

  subroutine fetch_scalars(from, to, values)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:)
    call replace_scalars(carried('solver.fetch', from, to, of_reals('data', values), 1), values)
  end subroutine

  subroutine fetch_vectors(from, to, values)
    type(coppice_cells), intent(in) :: from, to
    real(dp), allocatable, intent(inout) :: values(:, :)
    call replace_vectors(carried('solver.fetch', from, to, of_rows('data', values), size(values, 1)), values)
  end subroutine

  type(coppice_pairs) function coppice_overlay(from, to) result(pairs)
    type(coppice_cells), intent(in) :: from, to
    type(c_pairs) :: c
    c = c_overlay(from, to)
    pairs = coppice_pairs(c%handle, c%count, c%source_count)
    if (c%handle%id == 0) return
    call point(pairs%source, c%arrays(1), c%count)
    call point(pairs%target, c%arrays(2), c%count)
  end function

  ! Files

  subroutine coppice_write(cells, path, fields, options)
    type(coppice_cells), intent(in) :: cells
    character(*), intent(in) :: path
    type(coppice_value), intent(in), optional :: fields(:), options(:)
    call store('writeMesh', cells, path, fields, options)
  end subroutine

  subroutine coppice_save(cells, path, fields, state)
    type(coppice_cells), intent(in) :: cells
    character(*), intent(in) :: path
    type(coppice_value), intent(in), optional :: fields(:)
    character(*), intent(in), optional :: state
    if (present(state)) then
      call store('saveCheckpoint', cells, path, fields, [of_text('state', state)])
    else
      call store('saveCheckpoint', cells, path, fields)
    end if
  end subroutine

  subroutine store(operation, cells, path, fields, options)
    character(*), intent(in) :: operation, path
    type(coppice_cells), intent(in) :: cells
    type(coppice_value), intent(in), optional :: fields(:), options(:)
    type(coppice_value) :: v
    v = ask(cells%handle%engine, operation, &
            [of_text('path', path), of_handle('cells', cells%handle), coppice_list('fields', fields)], options)
    call coppice_release(v)
  end subroutine

  ! `saved` gets the fields, for coppice_saved_field. Release it.
  subroutine coppice_load(engine, path, cells, saved, state, options)
    type(coppice_engine), intent(in) :: engine
    character(*), intent(in) :: path
    type(coppice_cells), intent(out) :: cells
    type(coppice_value), intent(out) :: saved
    character(:), allocatable, intent(out), optional :: state
    type(coppice_value), intent(in), optional :: options(:)
    type(coppice_value) :: fields, on
    integer :: i
    saved = ask(engine%pointer, 'loadCheckpoint', [of_text('path', path)], options)
    cells = coppice_as_cells(coppice_get(saved, 'cells'))
    cells%handle%engine = engine%pointer
    if (present(state)) call copy_text(coppice_get(saved, 'state'), state)
    fields = coppice_get(saved, 'fields')
    do i = 0, int(fields%length) - 1
      ! coppice_number_nodes gives the same nodes again.
      on = coppice_get(coppice_item(fields, i), 'on')
      call free_handle(on%object)
    end do
  end subroutine

  type(coppice_value) function saved_values(saved, name) result(v)
    type(coppice_value), intent(in) :: saved
    character(*), intent(in) :: name
    type(coppice_value) :: fields, found
    integer :: i
    fields = coppice_get(saved, 'fields')
    do i = 0, int(fields%length) - 1
      found = coppice_get(coppice_item(fields, i), 'name')
      if (text_at(found%data) == name) v = coppice_get(coppice_item(fields, i), 'values')
    end do
  end function

  ! `values` is left unallocated if there is no such field.
  subroutine saved_scalars(saved, name, values)
    type(coppice_value), intent(in) :: saved
    character(*), intent(in) :: name
    real(dp), allocatable, intent(out) :: values(:)
    call copy_reals(saved_values(saved, name), values)
  end subroutine

  subroutine saved_vectors(saved, name, values)
    type(coppice_value), intent(in) :: saved
    character(*), intent(in) :: name
    real(dp), allocatable, intent(out) :: values(:, :)
    call copy_rows(saved_values(saved, name), values)
  end subroutine
end module
