//! The first step of each deck in `decks/`, in memory and on one thread, with its loading.

use std::path::Path;

use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for name in ["lwfa", "mixed-modes", "hosing"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("decks")
            .join(name)
            .with_extension("json");
        let mut run = qsa_deck::Deck::open(path).unwrap().resolve().unwrap();
        run.positions.truncate(2);
        // A step and the wake at its end: two sweeps.
        criterion.bench_function(&format!("step/{name}"), |b| {
            b.iter(|| qpad_app::simulate(&run, &mut ()).unwrap())
        });
    }
    criterion.final_summary();
}
