use std::fs;

use azimodal::RealField;
use qsa_io::folder::{existing_results, remove_drafts, remove_results};
use qsa_io::{Layout, RunInfo, SavedRun, Stamp, write_whole};
use tempfile::tempdir;

use crate::support::*;

#[test]
fn an_unfinished_dump_leaves_no_file() {
    for layout in LAYOUTS {
        let (dir, setup) = (tempdir().unwrap(), Setup::new(8, 10));
        let output = setup.output(dir.path(), layout);
        for finish in [false, true] {
            let mut dump = output.begin(STAMP);
            let id = dump.add_field(&EZ).unwrap();
            dump.add_particles(&beam(), &ELECTRONS).unwrap();
            dump.push_field(id, &setup.wake_slice(0)).unwrap();
            refused(
                dump.push_field(id, &RealField::zeros(1, 9)),
                &["does not fit"],
            );
            assert!(existing_results(&dir).unwrap().is_empty());
            if finish {
                refused(dump.finish(), &["1 slices", "10"]);
            } else {
                drop(dump);
            }
            assert!(files(dir.path()).is_empty());
        }
    }
}

/// The file being written is made a link to the device that is always full.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named_and_spares_earlier_results() {
    for (layout, draft) in [
        (Layout::OpenPmd, "openpmd/.data_00000008.h5.part"),
        (Layout::Qpad, "Fields/Ez/Re1/.ez_00000008.h5.part"),
        (Layout::Qpad, "Beam1/Raw/.raw_00000008.h5.part"),
    ] {
        let (dir, setup) = (tempdir().unwrap(), Setup::new(8, 10));
        setup.write(dir.path(), layout, STAMP).unwrap();
        let before = files(dir.path());
        std::os::unix::fs::symlink("/dev/full", dir.path().join(draft)).unwrap();
        refused(
            setup.write(dir.path(), layout, Stamp { number: 8, ..STAMP }),
            &["cannot write", "_00000008.h5: No space left on device"],
        );
        assert_eq!(files(dir.path()), before);
        assert_eq!(
            SavedRun::open(&dir)
                .unwrap()
                .field("Ez", 7)
                .unwrap()
                .xis()
                .len(),
            10
        );
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("taken"), "").unwrap();
    refused(
        Setup::new(4, 4).write(&dir.path().join("taken"), Layout::OpenPmd, STAMP),
        &["cannot write", "taken"],
    );
}

#[test]
fn equal_data_give_equal_bytes() {
    let dirs = [tempdir().unwrap(), tempdir().unwrap()];
    for dir in &dirs {
        LAYOUTS.into_iter().for_each(|layout| {
            Setup::new(300, 70)
                .write(dir.path(), layout, STAMP)
                .unwrap()
        });
        // HDF5 would stamp objects with the second in which they were made.
        std::thread::sleep(std::time::Duration::from_millis(1010));
    }
    for name in files(dirs[0].path()) {
        assert!(
            fs::read(dirs[0].path().join(&name)).unwrap()
                == fs::read(dirs[1].path().join(&name)).unwrap(),
            "{name}"
        );
    }
}

#[test]
fn only_a_runs_own_files_are_removed() {
    let dir = tempdir().unwrap();
    let kept = [
        "Fields/Ez/Merged/ez_00000007.h5",
        "Fields/notes.txt",
        "openpmd/mine.h5",
        "pulse_00000000.h5",
        "qpinput.json",
    ];
    kept.iter()
        .for_each(|name| write_whole(dir.path().join(name), b"mine").unwrap());
    assert!(existing_results(&dir).unwrap().is_empty());

    LAYOUTS
        .into_iter()
        .for_each(|layout| Setup::new(4, 4).write(dir.path(), layout, STAMP).unwrap());
    let results = existing_results(&dir).unwrap();
    assert_eq!(results.len(), 17);
    fs::write(dir.path().join("openpmd/.data_00000009.h5.part"), "").unwrap();
    assert_eq!(existing_results(&dir).unwrap(), results);
    remove_drafts(&dir).unwrap();
    assert_eq!(files(dir.path()).len(), kept.len() + results.len());

    remove_results(&dir).unwrap();
    assert_eq!(files(dir.path()), kept);
    assert!(!dir.path().join("Lasers1").exists());
}

#[test]
fn a_later_format_is_refused() {
    let dir = tempdir().unwrap();
    refused(SavedRun::open(&dir), &["holds no run"]);
    let mut info = RunInfo::new(serde_json::json!({"grid": 1}), 5, Layout::OpenPmd, scales());
    info.write(&dir).unwrap();
    assert_eq!(RunInfo::read(&dir).unwrap(), info);
    info.format_version += 1;
    info.write(&dir).unwrap();
    refused(SavedRun::open(&dir), &["run.json", "format version 2"]);
}
