//! Tests of the `qpad` executable, one module a topic.

mod frame;
mod support;
