//! A few of the smallest decks of `cargo xtask survey`.

use qpad_tests::native;
use qpad_tests::survey::{Verdict, draw, examine};

#[test]
fn small_ordinary_decks_agree_with_much_wider_and_finer_runs() {
    // Of the first 64, the two cheapest with a laser in a plasma, and the two cheapest with a beam.
    let mut decks: Vec<_> = (0..64)
        .map(|number| draw(0, number))
        .filter(|deck| !deck.kind.ends_with("vacuum"))
        .collect();
    decks.sort_by_cached_key(|deck| (1e3 * native(&deck.text, &[]).cost().seconds) as u64);
    for has_laser in [true, false] {
        for deck in decks
            .iter()
            .filter(|deck| deck.kind.starts_with("laser") == has_laser)
            .take(2)
        {
            let finding = examine(&deck.text, 2.try_into().unwrap()).unwrap();
            assert_eq!(
                finding.verdict,
                Verdict::Agrees,
                "{}\n{finding:?}",
                deck.text
            );
        }
    }
}
