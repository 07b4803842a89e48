/* Dense linear algebra on row-major arrays, through GSL. The caller has turned GSL's error handler off. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* Replaces the n x columns matrix `b` by the solution of a x = b, and destroys `a`. False if singular. */
bool linalg_solve(double *a, size_t n, double *b, size_t columns);

/* Solves a x = b in place for one column, giving the shortest least-squares solution if `a` is singular. */
bool linalg_least_squares(double *a, size_t n, double *b);

/* Fills the rows of `basis` with an orthonormal basis of the null space, and returns how many there are. */
size_t linalg_null_space(const double *a, size_t n, double *basis);

/* Largest real part first. Destroys `a`. */
bool linalg_eigenvalues(double *a, size_t n, double complex *values);

/* Whether every eigenvalue has a negative real part. Destroys `a`. */
bool linalg_is_stable(double *a, size_t n);

/* For a few unknowns in an inner loop: no allocation, and no pivoting. Destroys `a`. */
void linalg_solve_small(double *a, size_t n, double *b);

/* Destroys `a`. */
double complex linalg_determinant(double complex *a, size_t n);
