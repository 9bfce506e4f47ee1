//! Each warning appears when it should, and not otherwise.

use qsa_deck::Level;

use crate::support::{BEAM, LASER, notes, run};

#[test]
fn each_mistake_draws_its_warning() {
    for text in [LASER, BEAM] {
        assert_eq!(notes(&run(text, &[]), Level::Warning), "");
    }
    let both = format!("{LASER}[[beam]]\ncharge = 1\ngamma = 1000\nsize = 0.3\nlength = 0.5");
    for (text, settings, key, words) in [
        (LASER, "simulation.step=100", "simulation.step", "Rayleigh"),
        (
            LASER,
            "grid.radius=7",
            "grid.radius",
            "laser1 touches the wall",
        ),
        (
            LASER,
            "simulation.length=2000",
            "grid.radius",
            "laser1 touches the wall",
        ),
        (LASER, "grid.xi=[-1,8]", "grid.xi", "cuts laser1"),
        (
            LASER,
            "simulation.length=30000 plasma.channel=matched",
            "grid.xi",
            "leaves the window",
        ),
        (LASER, "grid.cells=[20,300]", "grid.cells", "waist"),
        (LASER, "grid.cells=[200,30]", "grid.cells", "plasma wave"),
        (
            LASER,
            "laser.iterations=3 plasma.density=20",
            "laser.iterations",
            "converges",
        ),
        (LASER, "laser.iterations=1", "laser.iterations", "unstable"),
        (
            LASER,
            "laser.duration=50 laser.k0=10 grid.xi=[-150,150]",
            "laser[0]",
            "Raman",
        ),
        (LASER, "laser.k0=2", "laser[0]", "envelope model"),
        (
            LASER,
            "laser.offset=[1,0]",
            "grid.max_mode",
            "too few harmonics",
        ),
        (
            LASER,
            "grid.max_mode=3 plasma.angles=8",
            "plasma.angles",
            "too few for 3",
        ),
        (LASER, "plasma.start=500", "plasma", "zero all the way"),
        (LASER, "plasma.neutralized=false", "plasma", "density of -1"),
        (BEAM, "simulation.step=100", "simulation.step", "betatron"),
        (
            BEAM,
            "grid.radius=2",
            "grid.radius",
            "the wake touches the wall",
        ),
        (
            BEAM,
            "grid.radius=0.5",
            "grid.radius",
            "driver touches the wall",
        ),
        (BEAM, "grid.xi=[0,8]", "grid.xi", "cuts driver"),
        (BEAM, "grid.cells=[8,300]", "grid.cells", "size of driver"),
        (
            BEAM,
            "beam.tilt=[0.1,0] grid.max_mode=0",
            "grid.max_mode",
            "too few harmonics",
        ),
        (&both, "beam.center=1", "beam[0]", "inside a laser"),
    ] {
        let run = run(text, &settings.split(' ').collect::<Vec<_>>());
        let is_it = |note: &qsa_deck::Note| {
            note.level == Level::Warning && note.key == key && note.message.contains(words)
        };
        assert!(
            run.notes.iter().any(is_it),
            "{settings}: {}",
            notes(&run, Level::Warning)
        );
    }
}

#[test]
fn the_cost_grows_with_the_work() {
    let cost = |settings: &[&str]| run(LASER, settings).cost();
    let (base, longer, wider) = (
        cost(&["simulation.length=1e4", "output.every=0"]),
        cost(&["simulation.length=2e4", "output.every=0"]),
        cost(&["grid.max_mode=1"]),
    );
    assert_eq!(longer.memory, base.memory);
    assert!((1.9..2.1).contains(&(longer.seconds / base.seconds)));
    assert_eq!(
        (base.plasma_particles, wider.plasma_particles),
        (200.0 * 4.0, 200.0 * 2.0 * 8.0)
    );
}
