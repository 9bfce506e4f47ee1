//! Azimuthal harmonics of real and complex fields.
