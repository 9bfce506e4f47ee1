use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use ndarray::Array2;
use proptest::collection::vec;
use proptest::prelude::*;
use qsa_io::plot::{Cut, FieldView, Figure, Lines, Map, Units, View, animate};
use qsa_io::{Layout, SavedRun, Stamp};
use tempfile::tempdir;

use crate::support::*;

/// The pixels of a figure, by row and column.
fn pixels(figure: &Figure) -> Array2<[u8; 3]> {
    let dir = tempdir().unwrap();
    let path = dir.path().join("figure.png");
    figure.save(&path).unwrap();
    let mut reader = png::Decoder::new(BufReader::new(File::open(path).unwrap()))
        .read_info()
        .unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    Array2::from_shape_vec(
        (info.height as usize, info.width as usize),
        bytes.as_chunks().0.to_vec(),
    )
    .unwrap()
}

fn is_red([red, _, blue]: [u8; 3]) -> bool {
    red > blue.saturating_add(30)
}

fn is_blue([red, green, blue]: [u8; 3]) -> bool {
    is_red([blue, green, red])
}

#[test]
fn a_map_has_x_to_the_right_y_upward_and_red_for_positive() {
    let values = ndarray::array![[-1.0, -1.0], [-1.0, 1.0]];
    let picture =
        pixels(&Figure::new("").panel(Map::new("x", "y", "f", [0.0, 1.0], [0.0, 1.0], values)));
    assert!(is_red(picture[[60, 1000]]));
    assert!(
        [[60, 150], [600, 150], [600, 1000]]
            .into_iter()
            .all(|at| is_blue(picture[at]))
    );
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes() {
    let xs = [1.0, 3.0, 10.0, 100.0_f64];
    let picture = pixels(
        &Figure::new("").panel(Lines::new("x", "y").log_x().log_y().curve(
            "",
            xs,
            xs.map(|x| x * x),
        )),
    );
    let [left, middle, right] = [200, 600, 1000].map(|column| {
        picture
            .column(column)
            .iter()
            .position(|pixel| is_blue(*pixel))
            .unwrap()
    });
    assert!(left > right + 300 && (left + right).abs_diff(2 * middle) <= 2);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_numbers_can_be_drawn(xs in vec(proptest::num::f64::ANY, 0..5), ys in vec(proptest::num::f64::ANY, 0..5), log: bool) {
        let lines = Lines::new("x_{", "y}").curve("a", xs.clone(), ys.clone()).dashed("b", ys.clone(), xs.clone()).points("c", xs.clone(), xs.clone());
        let values = Array2::from_shape_fn((ys.len(), xs.len()), |(row, _)| ys[row]);
        let figure = Figure::new("any").panel(if log { lines.log_x().log_y() } else { lines }).panel(Map::new("x", "y", "f", xs, ys, values));
        prop_assert_eq!(pixels(&figure).ncols(), 1600);
    }
}

fn saved(dir: &Path, layout: Layout) -> SavedRun {
    [0, 7].into_iter().for_each(|number| {
        Setup::new(40, 80)
            .write(
                dir,
                layout,
                Stamp {
                    number,
                    s: 10.0 * number as f64,
                    ..STAMP
                },
            )
            .unwrap()
    });
    SavedRun::open(dir).unwrap()
}

#[test]
fn both_layouts_give_the_same_pictures() {
    let dirs = [tempdir().unwrap(), tempdir().unwrap()];
    let runs = [
        saved(dirs[0].path(), Layout::OpenPmd),
        saved(dirs[1].path(), Layout::Qpad),
    ];
    let field = |name, cut| View::Field(FieldView::new(name, cut));
    for view in [
        View::Summary,
        field("ez", Cut::Plane(0.5)),
        field("laser", Cut::Across(3.0)),
        field("Ez", Cut::Line(-1.0)),
        View::PhaseSpace {
            source: "beam1".into(),
            axes: None,
        },
        View::Spectrum {
            laser: "laser".into(),
        },
    ] {
        let [first, second] = runs
            .each_ref()
            .map(|run| pixels(&run.draw(&view, None, Units::Lab(scales())).unwrap()));
        let coloured = first
            .iter()
            .filter(|&&pixel| is_red(pixel) || is_blue(pixel))
            .count();
        let differing = first
            .iter()
            .zip(&second)
            .filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 8))
            .count();
        assert!(
            coloured > 1000 && differing < coloured / 20,
            "{view:?}: {coloured} coloured, {differing} differing"
        );
    }
}

#[test]
fn a_plane_shows_both_sides_of_the_axis() {
    let dir = tempdir().unwrap();
    let mut view = FieldView::new("Ez", Cut::Plane(0.0));
    view.radius = Some(5.0);
    let view = View::Field(view);
    let picture = pixels(
        &saved(dir.path(), Layout::OpenPmd)
            .draw(&view, Some(7), Units::Plasma)
            .unwrap(),
    );
    // Near ξ = 0 the first harmonic rules: the wake is positive at x = 1 and negative at x = −1.
    assert!(is_red(picture[[320, 218]]) && is_blue(picture[[442, 218]]));
}

#[test]
fn what_cannot_be_drawn_is_explained() {
    let dir = tempdir().unwrap();
    let run = saved(dir.path(), Layout::Qpad);
    let draw = |view, step| run.draw(&view, step, Units::Plasma);
    refused(
        draw(View::Field(FieldView::new("Ez", Cut::Across(40.0))), None),
        &["ξ is saved from −1 to 8.88", "40"],
    );
    refused(
        draw(View::Field(FieldView::new("Ex", Cut::Plane(0.0))), None),
        &["no field `Ephi`"],
    );
    refused(
        draw(View::Spectrum { laser: "Ez".into() }, None),
        &["not a laser"],
    );
    refused(draw(View::Summary, Some(3)), &["step 3", "0, 7"]);
}

#[test]
fn an_animation_keeps_its_colour_scale() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("growth.gif");
    let frame = |index: usize| {
        let values = ndarray::array![[-1.0, 1.0], [-1.0, 1.0]] * [0.3, 1.0][index];
        Ok(Figure::new("").panel(Map::new("x", "y", "f", [0.0, 1.0], [0.0, 1.0], values)))
    };
    animate(&path, 2, frame).unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames = options
        .read_info(File::open(&path).unwrap())
        .unwrap()
        .into_iter()
        .map(Result::unwrap);
    let greens: Vec<u8> = frames
        .map(|frame| frame.buffer[4 * (300 * 1200 + 1040) + 1])
        .collect();
    assert!(
        greens.len() == 2 && greens[0] > 150 && greens[1] < 60,
        "{greens:?}"
    );
    refused(animate(&path, 0, frame), &["needs a frame"]);
}
