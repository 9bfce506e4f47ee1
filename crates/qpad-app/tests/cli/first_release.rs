//! What the first release wrote must stay readable.
//!
//! `first-release/saved` is that release's `qpad run deck.toml -o saved`, less its pictures. Never
//! make it again once the release is out.

use std::fs;
use std::path::Path;

use qsa_io::RunInfo;
use qsa_io::folder::existing_results;

use crate::results::Numbers;
use crate::support::qpad;

#[test]
fn its_output_opens_and_its_checkpoint_resumes() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/first-release");
    let (saved, desk) = (fixture.join("saved"), tempfile::tempdir().unwrap());
    for file in existing_results(&saved)
        .unwrap()
        .into_iter()
        .chain([fixture.join("deck.toml")])
    {
        let copy = desk.path().join(file.strip_prefix(&fixture).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    assert_eq!(RunInfo::read(&saved).unwrap().version, "0.1.0");
    let then = Numbers::read(&saved).0;
    assert!((then["bunch_charge_pC"][2] + 10.0).abs() < 1e-6);
    assert_eq!(then["coordinate 0 of bunch at 2"].len(), 40);

    let line = "run deck.toml -o saved --resume --set simulation.length=20";
    qpad(desk.path(), line).expect(0, &["resuming from step 2"]);
    // Step 2 has been written again, from the checkpoint. Its drivers must be the same.
    let now = Numbers::read(desk.path().join("saved")).0;
    for name in [
        "laserEnvelope at 2",
        "coordinate 0 of bunch at 2",
        "coordinate 2 of bunch at 2",
    ] {
        let scale = then[name]
            .iter()
            .fold(0.0, |most, value| value.abs().max(most));
        assert!(scale > 0.1 && now[name].len() == then[name].len(), "{name}");
        assert!(
            now[name]
                .iter()
                .zip(&then[name])
                .all(|(a, b)| (a - b).abs() < 1e-12 * scale),
            "{name}"
        );
    }
    assert_eq!(now["step"], [0.0, 1.0, 2.0, 3.0, 4.0]);
    qpad(desk.path(), "plot saved").expect(0, &[]);
}
