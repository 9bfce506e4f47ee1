use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use qsa_io::Error;
use qsa_io::checkpoint::Checkpoints;
use tempfile::tempdir;

use crate::support::{files, refused, seeded};

fn commit(store: &Checkpoints, step: usize, records: &[Vec<u8>]) {
    let mut writer = store.create(step, b"header").unwrap();
    records
        .iter()
        .for_each(|record| writer.append(record).unwrap());
    writer.commit().unwrap();
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn records_read_back(records in vec(vec(any::<u8>(), 0..300), 0..20), step in 0..1_usize << 30) {
        let dir = tempdir().unwrap();
        let store = Checkpoints::of_run(&dir);
        commit(&store, step, &records);
        let mut reader = store.latest().unwrap().unwrap();
        let (mut read, mut record) = (Vec::new(), Vec::new());
        while reader.next_record(&mut record).unwrap() {
            read.push(record.clone());
        }
        prop_assert_eq!((reader.step(), reader.header(), read), (step, &b"header"[..], records));
    }
}

#[test]
fn every_flipped_byte_and_every_cut_is_detected() {
    let dir = tempdir().unwrap();
    let store = Checkpoints::of_run(&dir);
    [10, 20]
        .into_iter()
        .for_each(|step| commit(&store, step, &[vec![1, 2, 3], vec![], vec![9; 20]]));
    let whole = fs::read(store.path(20)).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x10;
        for damaged in [&flipped[..], &whole[..at]] {
            fs::write(store.path(20), damaged).unwrap();
            assert!(
                matches!(
                    store.latest(),
                    Err(Error::Damaged {
                        earlier: Some(10),
                        ..
                    })
                ),
                "at byte {at}"
            );
        }
    }
    refused(
        store.latest(),
        &["step_00000020.ckpt is damaged", "resume from step 10"],
    );
    fs::copy(store.path(10), store.path(20)).unwrap();
    assert_eq!(store.latest().unwrap().unwrap().step(), 10);
}

#[test]
fn old_checkpoints_go_only_once_a_new_one_is_whole() {
    let dir = tempdir().unwrap();
    let store = Checkpoints::of_run(&dir);
    assert!(store.latest().unwrap().is_none());
    [1, 2, 3]
        .into_iter()
        .for_each(|step| commit(&store, step, &[]));
    let abandoned = store.create(4, b"").unwrap();
    assert_eq!(store.steps().unwrap(), [2, 3]);
    drop(abandoned);
    assert_eq!(
        files(dir.path()),
        [
            "checkpoints/step_00000002.ckpt",
            "checkpoints/step_00000003.ckpt"
        ]
    );
    commit(&store.clone().keeping(3), 5, &[]);
    assert_eq!(store.steps().unwrap(), [2, 3, 5]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_spares_the_last_checkpoint() {
    let dir = tempdir().unwrap();
    let store = Checkpoints::of_run(&dir).keeping(1);
    commit(&store, 1, &[]);
    std::os::unix::fs::symlink(
        "/dev/full",
        dir.path().join("checkpoints/.step_00000002.ckpt.part"),
    )
    .unwrap();
    refused(
        store.create(2, b"").unwrap().commit(),
        &["step_00000002.ckpt: No space left on device"],
    );
    assert_eq!(store.latest().unwrap().unwrap().step(), 1);
}
