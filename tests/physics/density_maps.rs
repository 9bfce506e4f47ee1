//! A measured density, against the formula that it was sampled from.

use std::fmt::Write;

use approx::assert_relative_eq;
use qpad_tests::{ending, native};

/// A pulse that oscillates in a channel, with nothing numerical set.
const STAGE: &str = r#"
    simulation = { density = "1e18 cm^-3", length = 1500 }
    laser = [{ k0 = 40, a0 = 0.3, waist = 5, duration = 2 }]
    [[plasma]]
"#;

#[test]
fn a_table_of_a_channel_gives_the_box_steps_and_pulse_of_its_formula() {
    // It narrows along the way, behind an edge.
    let formula = "formula = \"if(s > 100, 1 + (0.01 + 4e-6 * s) * min(r, 16)^2, 0)\"";
    let mut table = String::from("r,s,n\n");
    for s in [100.0, 700.0, 1500.0] {
        for r in [0.0, 3.0, 8.0, 16.0] {
            writeln!(table, "{r},{s},{}", 1.0 + (0.01 + 4e-6 * s) * r * r).unwrap();
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, table).unwrap();
    let [exact, measured] = [formula, &format!("map_file = {:?}", file.path())]
        .map(|keys| native(&format!("{STAGE}{keys}"), &[]));
    assert_eq!(
        (measured.grid.radii(), measured.xi),
        (exact.grid.radii(), exact.xi)
    );
    assert!(measured.steps().abs_diff(exact.steps()) <= 3);
    assert!(measured.positions.contains(&100.0));
    let [(exact, _), (measured, _)] = [exact, measured].map(|run| ending(&run));
    for column in ["laser1_a0", "laser1_spot_um", "peak_ez_GV_per_m"] {
        assert_relative_eq!(measured[column], exact[column], max_relative = 2e-3);
    }
}
