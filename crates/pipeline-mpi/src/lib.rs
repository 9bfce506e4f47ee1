//! Overlapping steps of a streamed computation on threads or MPI ranks.
