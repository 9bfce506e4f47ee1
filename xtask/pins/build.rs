//! Empty, but without it the build dependencies would be left out.

fn main() {}
