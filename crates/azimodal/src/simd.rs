/// Runs loops compiled for the widest SIMD that the processor has.
///
/// Mark the closure `#[inline(always)]`, and keep to plain loops over slices inside it: whatever is
/// not inlined is compiled for the baseline.
///
/// ```
/// let mut values = [1.0; 64];
/// azimodal::vectorized(#[inline(always)] || for value in &mut values { *value *= 2.0 });
/// assert_eq!(values[63], 2.0);
/// ```
// Given to `pulp` directly, a closure is inferred to be `FnMut`, and is called through a shim
// that is not inlined.
#[inline(always)]
pub fn vectorized<R>(loops: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(loops)
}

/// Runs a body at each of `$nodes` nodes, with the rows' names standing for their values there:
/// `&mut` for those before the semicolon. Unlike nested `zip`s, this is sure to be inlined.
macro_rules! at_each_node {
    ($nodes:expr, $($written:ident),+; $($read:ident),+ => $body:expr) => {{
        let nodes = $nodes;
        $(let $written = &mut $written[..nodes];)+
        $(let $read = &$read[..nodes];)+
        for node in 0..nodes {
            $(let $written = &mut $written[node];)+
            $(let $read = $read[node];)+
            $body;
        }
    }};
}

pub(crate) use at_each_node;
