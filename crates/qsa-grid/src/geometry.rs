//! What follows from the node radii alone: volumes and stencils.

/// A three-point stencil: the weights of nodes i − 1, i and i + 1, for each node i.
#[derive(Debug, Default)]
pub(crate) struct Stencil {
    pub below: Vec<f64>,
    pub centre: Vec<f64>,
    pub above: Vec<f64>,
}

impl Stencil {
    fn push(&mut self, [below, centre, above]: [f64; 3]) {
        self.below.push(below);
        self.centre.push(centre);
        self.above.push(above);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Geometry {
    pub radii: Vec<f64>,
    /// ∫ r dr between the midpoints on either side of a node.
    pub volumes: Vec<f64>,
    /// 1/r, and 0 on the axis.
    pub inverse_radii: Vec<f64>,
    /// The 1/r² of Δₙ, shaded on a stretched grid so that Δ₁ r = 0 exactly.
    pub centrifugal: Vec<f64>,
    /// Δ₀, with no flux through the wall.
    pub laplacian: Stencil,
    /// ∂r.
    pub slope: Stencil,
    /// (1/r) ∂r r as a difference of fluxes, so that Δ₀ f = (1/r) ∂r (r g) gives ∂r f = g.
    pub divergence: Stencil,
}

impl Geometry {
    pub fn new(radii: Vec<f64>) -> Self {
        let mut geometry = Self::default();
        let wall = radii.len() - 1;
        for (node, &r) in radii.iter().enumerate() {
            let (inner, outer) = (radii[node.saturating_sub(1)], radii[wall.min(node + 1)]);
            let (inner_gap, outer_gap) = (r - inner, outer - r);
            let (inner_face, outer_face) = (0.5 * (inner + r), 0.5 * (r + outer));
            let width = 0.5 * (inner_gap + outer_gap);
            let volume = 0.5 * (inner_face + outer_face) * width;
            let inverse_radius = if node == 0 { 0.0 } else { r.recip() };
            geometry.volumes.push(volume);
            geometry.inverse_radii.push(inverse_radius);
            geometry.centrifugal.push(inverse_radius * width / volume);

            let below = if node == 0 {
                0.0
            } else {
                inner_face / (inner_gap * volume)
            };
            let above = if node == wall {
                0.0
            } else {
                outer_face / (outer_gap * volume)
            };
            geometry.laplacian.push([below, -below - above, above]);

            let (below, above) = match node {
                0 => (0.0, 0.0),
                _ if node == wall => (-inner_gap.recip(), 0.0),
                _ => (
                    -0.5 * outer_gap / (inner_gap * width),
                    0.5 * inner_gap / (outer_gap * width),
                ),
            };
            geometry.slope.push([below, -below - above, above]);

            let (inflow, outflow) = (0.5 * inner_face / volume, 0.5 * outer_face / volume);
            geometry.divergence.push(match node {
                0 => [0.0, 0.0, outflow],
                _ if node == wall => [-inflow, 2.0 * outflow - inflow, 0.0],
                _ => [-inflow, outflow - inflow, outflow],
            });
        }
        geometry.radii = radii;
        geometry
    }
}
