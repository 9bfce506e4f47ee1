//! What a user is shown of a run whose settings were left out, and whether to trust it.

use std::fs;
use std::path::Path;

use qsa_io::{History, RunInfo, SavedRun};
use tempfile::{TempDir, tempdir};

use crate::support::qpad;

const JET: &str = "[simulation]\nlength = 60\n[[laser]]\nk0 = 20\na0 = 0.5\nwaist = 3\nduration = 2\n\
    [[plasma]]\nramp_up = 10\nramp_down = 10\nend = 50\n";

fn with_deck(text: &str) -> TempDir {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("deck.toml"), text).unwrap();
    dir
}

fn bytes_in(folder: &Path) -> u64 {
    let entries = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .map(|path| {
            if path.is_dir() {
                bytes_in(&path)
            } else {
                path.metadata().unwrap().len()
            }
        })
        .sum()
}

#[test]
fn a_run_that_ends_in_vacuum_is_described_by_its_wake_in_the_plasma() {
    let dir = with_deck(JET);
    qpad(dir.path(), "run deck.toml").expect(0, &["Trusted"]);
    let folder = dir.path().join("deck");
    assert_eq!(RunInfo::read(&folder).unwrap().trusted, Some(true));
    let history = History::of_run(&folder).read().unwrap();
    let (s, field) = (
        history.column("s").unwrap(),
        history.column("peak_ez_GV_per_m").unwrap(),
    );
    assert_eq!(field.last(), Some(&0.0));

    // The plateau ends at 40, and a step there is both saved and drawn.
    let saved = SavedRun::open(&folder).unwrap();
    let summary = saved
        .draw(
            &qsa_io::plot::View::Summary,
            None,
            qsa_io::plot::Units::Plasma,
        )
        .unwrap();
    let summary = format!("{summary:?}");
    let step = (0..s.len())
        .find(|step| summary.contains(&format!("step {step}, ")))
        .unwrap();
    assert!((40.0..42.0).contains(&s[step]) && saved.field("Ez", step).is_ok());

    qpad(dir.path(), "scan deck.toml --set laser.a0=0.5,0.1").expect(0, &[]);
    let table = qsa_io::Table::read(dir.path().join("deck-scan/scan.csv")).unwrap();
    assert_eq!(
        table.column("peak_ez_GV_per_m").unwrap()[0],
        field.into_iter().fold(0.0, f64::max)
    );
}

#[test]
fn a_longer_resume_says_that_its_box_is_too_small_and_keeps_saying_so() {
    let dir = with_deck(&format!("{JET}[output]\nevery = 0"));
    qpad(dir.path(), "run deck.toml").expect(0, &["Trusted"]);
    let words = [
        "laser1 touches the wall",
        "of the light of laser1 has reached the wall",
        "Not to be trusted",
    ];
    let told = qpad(
        dir.path(),
        "run deck.toml --resume --set simulation.length=500",
    )
    .expect(0, &words);
    assert_eq!(told.stderr.matches(words[1]).count(), 1);

    let at_wall = || {
        let info = RunInfo::read(dir.path().join("deck")).unwrap();
        assert_eq!(info.trusted, Some(false));
        info.doubts
            .into_iter()
            .filter(|doubt| doubt.kind == "laser1 at the wall")
            .collect::<Vec<_>>()
    };
    let first = at_wall();
    qpad(
        dir.path(),
        "run deck.toml --resume --set simulation.length=520",
    )
    .expect(0, &[]);
    assert_eq!((first.len(), at_wall()), (1, first));
}

#[test]
fn growth_that_cannot_be_physical_is_a_failure() {
    let dir = with_deck(&format!("{JET}[output]\nevery = 0"));
    let unstable = "--set laser.iterations=1 --set laser.k0=6 --set simulation.step=10 --set simulation.length=600 --set plasma.end=600 --set grid.radius=30";
    qpad(dir.path(), &format!("run deck.toml {unstable}")).expect(1, &["cannot be physical"]);
    let info = RunInfo::read(dir.path().join("deck")).unwrap();
    assert_eq!(
        (info.status.as_str(), info.trusted),
        ("failed", Some(false))
    );
}

#[test]
fn little_is_written_unless_more_is_asked_for_and_the_estimate_holds() {
    let text = "[simulation]\nlength = 20\n[[beam]]\ncharge = 10\ngamma = 2000\nsize = 0.08\nemittance = 0.2\nlength = 0.1\nparticles = 1000\n[[plasma]]\n";
    let dir = with_deck(text);
    for (name, setting, least, most) in [
        ("little", "output.last=true", 0.0, 35e6),
        ("more", "output.every=10", 35e6, f64::MAX),
    ] {
        qpad(
            dir.path(),
            &format!("run deck.toml -o {name} --set {setting}"),
        )
        .expect(0, &[]);
        let mut deck = qsa_deck::Deck::parse(text, qsa_deck::Dialect::Native).unwrap();
        deck.set(setting).unwrap();
        let (written, estimate) = (
            bytes_in(&dir.path().join(name)) as f64,
            deck.resolve().unwrap().cost().disk,
        );
        let dumps = dir.path().join(name).join("openpmd").read_dir().unwrap();
        assert_eq!(dumps.count(), if least > 0.0 { 2 } else { 11 });
        assert!(
            (least..most).contains(&written) && (0.5..2.0).contains(&(written / estimate)),
            "{written} {estimate}"
        );
    }
}
