use std::fs;

use approx::assert_relative_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use qsa_io::{Dimension, History, HistoryRow, Measure, Scales, Table};
use tempfile::tempdir;

use crate::support::{refused, scales, seeded};

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn every_number_survives_a_file(rows in vec(vec(proptest::num::f64::ANY, 3), 0..20)) {
        let dir = tempdir().unwrap();
        let mut table = Table::new(["a", "b", "c"]);
        rows.iter().for_each(|row| table.push(row.clone()).unwrap());
        table.write(dir.path().join("table.csv")).unwrap();
        let bits = |rows: &[Vec<f64>]| rows.concat().iter().map(|value| (!value.is_nan()).then(|| value.to_bits())).collect::<Vec<_>>();
        prop_assert_eq!(bits(Table::read(dir.path().join("table.csv")).unwrap().rows()), bits(&rows));
    }

    #[test]
    fn the_units_obey_gauss_and_ampere(power in 18.0..30.0) {
        let scales = Scales::new(10_f64.powf(power)).unwrap();
        let (length, permittivity) = (scales.si(Dimension::Length), 8.854_187_82e-12);
        let field = scales.si(Dimension::ElectricField);
        assert_relative_eq!(permittivity * field / length / scales.si(Dimension::ChargeDensity), 1.0, max_relative = 1e-8);
        assert_relative_eq!(scales.si(Dimension::MagneticField) / length / scales.si(Dimension::CurrentDensity), 1.256_637_06e-6, max_relative = 1e-8);
        assert_relative_eq!(permittivity * field * field * length.powi(3) / scales.si(Dimension::FieldEnergy), 1.0, max_relative = 1e-8);
    }
}

fn row(step: usize) -> HistoryRow {
    let mut row = HistoryRow::new(step, 0.1 * step as f64, scales());
    row.add(
        "",
        Measure::PeakEz,
        if step == 1 { f64::NAN } else { 1.0 / 3.0 },
        scales(),
    );
    row
}

#[test]
fn a_resumed_history_has_the_bytes_of_an_unbroken_one() {
    let dir = tempdir().unwrap();
    let (history, path) = (History::of_run(&dir), dir.path().join("history.csv"));
    (0..5).for_each(|step| history.append(&row(step)).unwrap());
    let whole = fs::read(&path).unwrap();
    assert!(whole.starts_with(b"step,s,distance_mm,peak_ez_GV_per_m\n0,0,0,32.05"));
    for step in 0..5 {
        fs::write(&path, &whole[..whole.len() - 7]).unwrap();
        assert_eq!(history.read().unwrap().rows().len(), 4);
        history.truncate(step).unwrap();
        (step..5).for_each(|step| history.append(&row(step)).unwrap());
        assert_eq!(fs::read(&path).unwrap(), whole);
    }
}

#[test]
fn a_bad_line_is_named() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("history.csv"), "step,s\n0,0\n1,x\n").unwrap();
    refused(History::of_run(&dir).read(), &["history.csv", "line 3"]);
}
