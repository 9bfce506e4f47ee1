use crate::Error;
use crate::error::require;

/// The slices of the window: ξⱼ = front + jΔξ for j = 0 … slices − 1, where ξ = t − z grows
/// towards the back.
///
/// ```
/// let window = qsa_grid::XiGrid::new(-3.0, 12.0, 1000)?;
/// assert!((window.position(200)).abs() < 1e-14);
/// # Ok::<(), qsa_grid::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct XiGrid {
    front: f64,
    back: f64,
    slices: usize,
}

impl XiGrid {
    /// `slices` slices from `front`, with Δξ = (`back` − `front`) / `slices`.
    ///
    /// # Errors
    /// Unless the ends are finite and in order, and there is a slice.
    pub fn new(front: f64, back: f64, slices: usize) -> Result<Self, Error> {
        require(front.is_finite(), "the window's front", "finite", front)?;
        let ordered = (back - front).is_finite() && back > front;
        require(
            ordered,
            "the window's back",
            "finite and greater than its front",
            back,
        )?;
        require(slices > 0, "the number of slices", "at least 1", 0.0)?;
        Ok(Self {
            front,
            back,
            slices,
        })
    }

    /// ξ of the first slice.
    pub fn front(&self) -> f64 {
        self.front
    }

    /// The back of the window, one spacing behind the last slice.
    pub fn back(&self) -> f64 {
        self.back
    }

    /// The number of slices.
    pub fn slices(&self) -> usize {
        self.slices
    }

    /// Δξ.
    #[inline]
    pub fn spacing(&self) -> f64 {
        (self.back - self.front) / self.slices as f64
    }

    /// ξ of a slice.
    #[inline]
    pub fn position(&self, slice: usize) -> f64 {
        self.front + slice as f64 * self.spacing()
    }

    /// The slice at or in front of `xi`, and how far behind it `xi` lies as a fraction of Δξ;
    /// `None` outside the window.
    pub fn locate(&self, xi: f64) -> Option<(usize, f64)> {
        (self.front..self.back).contains(&xi).then(|| {
            let slices = (xi - self.front) / self.spacing();
            let slice = (slices as usize).min(self.slices - 1);
            (slice, slices - slice as f64)
        })
    }
}
