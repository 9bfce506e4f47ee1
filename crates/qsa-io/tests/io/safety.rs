use std::fs;

use azimodal::RealField;
use qsa_io::checkpoint::Checkpoints;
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
fn a_users_files_among_the_dumps_are_neither_read_nor_removed() {
    let dir = tempdir().unwrap();
    for layout in LAYOUTS {
        Setup::new(4, 4).write(dir.path(), layout, STAMP).unwrap();
    }
    let store = Checkpoints::of_run(&dir).keeping(1);
    store.create(7, b"").unwrap().commit().unwrap();
    let (dump, ez) = ("openpmd/data_00000007.h5", "Fields/Ez/Re0/ez_00000007.h5");
    let checkpoint = "checkpoints/step_00000007.ckpt";
    let copies = [
        (ez, "Beam1/Raw/old_00000007.h5"),
        (ez, "Fields/Ez/Re0/a_00000007.h5"),
        (ez, "Fields/Ez/Re0/ez_20261220.h5"),
        (ez, "Fields/Ez/saved/ez_00000007.h5"),
        (ez, "Fields/Ez_old/Re0/ez_00000007.h5"),
        (checkpoint, "checkpoints/before_00000003.ckpt"),
        (checkpoint, "checkpoints/step_20261220.ckpt"),
        (dump, "openpmd/.keep_00000001.h5.part"),
        (dump, "openpmd/data_000000007.h5"),
        (ez, "openpmd/data_00000009.h5"),
        (dump, "openpmd/data_20261220.h5"),
        (dump, "openpmd/keep_20261220.h5"),
    ];
    for (from, to) in copies {
        write_whole(
            dir.path().join(to),
            &fs::read(dir.path().join(from)).unwrap(),
        )
        .unwrap();
    }

    store.create(8, b"").unwrap().commit().unwrap();
    assert_eq!(store.steps().unwrap(), [8]);
    for layout in LAYOUTS {
        let info = RunInfo::new(serde_json::json!({}), 5, layout, scales());
        info.write(&dir).unwrap();
        let run = SavedRun::open(&dir).unwrap();
        assert_eq!(run.field_steps("Ez").unwrap(), [7]);
        assert_eq!(run.field("Ez", 7).unwrap().xis().len(), 4);
        assert_eq!(run.particles("beam1", 7).unwrap().beam.particles.len(), 500);
    }
    refused(
        Setup::new(4, 4).write(dir.path(), Layout::OpenPmd, Stamp { number: 9, ..STAMP }),
        &["data_00000009.h5", "not this run's"],
    );
    remove_results(&dir).unwrap();
    assert_eq!(files(dir.path()), copies.map(|(_, to)| to));
}

/// Whoever holds a lock, as h5py does with `r+`, HDF5's own attempt to take one would fail.
#[cfg(hdf5_can_skip_locks)]
#[test]
fn no_file_is_locked_for_writing_or_reading() {
    let dir = tempdir().unwrap();
    let draft = dir.path().join("openpmd/.data_00000007.h5.part");
    write_whole(&draft, b"").unwrap();
    let held = fs::File::open(&draft).unwrap();
    held.lock().unwrap();
    Setup::new(4, 4)
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
    let saved = SavedRun::open(&dir).unwrap();
    assert_eq!(saved.field("Ez", 7).unwrap().xis().len(), 4);
}

#[test]
fn a_damaged_dump_hides_no_other_and_is_named() {
    let dir = tempdir().unwrap();
    Setup::new(4, 4)
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
    let bytes = fs::read(dir.path().join("openpmd/data_00000007.h5")).unwrap();
    fs::write(dir.path().join("openpmd/data_00000003.h5"), &bytes[..900]).unwrap();
    let saved = SavedRun::open(&dir).unwrap();
    assert_eq!(saved.field_steps("Ez").unwrap(), [7]);
    refused(saved.field("Ez", 3), &["step 3 is damaged"]);
    remove_results(&dir).unwrap();
    assert!(files(dir.path()).is_empty());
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
