//! Laser profiles and a ponderomotive guiding center envelope solver.
