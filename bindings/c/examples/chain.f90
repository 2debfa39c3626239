! The largest eigenvalues of a chain, from compressed rows that count from 1.
!
!     gfortran chain.f90 $(pkg-config --libs scorekernel)

! The structs and functions of scorekernel.h that the program uses.
module scorekernel
  use iso_c_binding
  implicit none

  type, bind(c) :: sck_rows
    integer(c_size_t) :: size = 0
    integer(c_int64_t) :: rows = 0, cols = 0, entries = 0, index_bits = 32, index_base = 1, is_complex = 0
    type(c_ptr) :: row_ptr = c_null_ptr, col = c_null_ptr, values = c_null_ptr
  end type

  ! A struct may end early. The fields after it then take their defaults.
  type, bind(c) :: sck_operator
    integer(c_size_t) :: size = 0
    type(c_ptr) :: matrix = c_null_ptr
  end type

  type, bind(c) :: sck_eigen_result
    integer(c_size_t) :: size = 0
    type(c_ptr) :: values = c_null_ptr, imag = c_null_ptr, vectors = c_null_ptr, left = c_null_ptr
    type(c_ptr) :: residuals = c_null_ptr, bounds = c_null_ptr
    integer(c_int64_t) :: count = 0, converged = 0, products = 0
  end type

  interface
    integer(c_int) function sck_matrix_new(rows, config, matrix) bind(c)
      import
      type(sck_rows), intent(in) :: rows
      type(c_ptr), value :: config
      type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int) function sck_matrix_free(matrix) bind(c)
      import
      type(c_ptr), value :: matrix
    end function

    integer(c_int) function sck_eigen(a, k, options, config, result) bind(c)
      import
      type(sck_operator), intent(in) :: a
      integer(c_int64_t), value :: k
      type(c_ptr), value :: options, config
      type(sck_eigen_result), intent(inout) :: result
    end function
  end interface
end module

program chain
  use scorekernel
  implicit none
  integer, parameter :: n = 200, k = 3
  integer(c_int32_t), target :: row_ptr(n + 1), col(3 * n)
  real(c_double), target :: entries(3 * n), values(k), vectors(n, k)
  type(sck_rows) :: rows
  type(sck_operator) :: a
  type(sck_eigen_result) :: found
  integer :: i, j, stored

  stored = 0
  do i = 1, n
    row_ptr(i) = stored + 1
    do j = max(i - 1, 1), min(i + 1, n)
      stored = stored + 1
      col(stored) = j
      entries(stored) = merge(2, -1, i == j)
    end do
  end do
  row_ptr(n + 1) = stored + 1

  rows = sck_rows(size=c_sizeof(rows), rows=n, cols=n, entries=stored, &
                  row_ptr=c_loc(row_ptr), col=c_loc(col), values=c_loc(entries))
  a%size = c_sizeof(a)
  if (sck_matrix_new(rows, c_null_ptr, a%matrix) /= 0) error stop 'no matrix'
  found = sck_eigen_result(size=c_sizeof(found), values=c_loc(values), vectors=c_loc(vectors))
  if (sck_eigen(a, int(k, c_int64_t), c_null_ptr, c_null_ptr, found) /= 0) error stop 'no eigenvalues'
  if (sck_matrix_free(a%matrix) /= 0) error stop 'not freed'

  print *, values
  do i = 1, k
    if (abs(values(i) - 2 - 2 * cos(acos(-1d0) * i / (n + 1))) > 1d-9) error stop 'a wrong value'
    if (abs(2 * vectors(1, i) - vectors(2, i) - values(i) * vectors(1, i)) > 1d-9) error stop 'a wrong vector'
  end do
end program
