//! A quasi-static plasma accelerator simulation, as a library and the qpad command.
