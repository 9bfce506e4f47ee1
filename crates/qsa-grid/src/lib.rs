//! The r-xi grid of a quasi-static code, with its radial operators and solvers.
