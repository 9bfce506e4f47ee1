//! Repeats the studies of Li et al., and writes `validation.md` and its figures into a folder.

mod depletion;
mod donut;
mod lwfa;
mod page;
mod vacuum;

use page::{Page, Result};

const INTRODUCTION: &str = "\
# Validation

`cargo xtask validate` writes this page and its figures. It repeats the three studies of Li, An,
Tsung, Decyk and Mori from the built-in examples, and adds pump depletion. The paper compares with
OSIRIS. Here the yardsticks are formulas, finer runs, and values that QPAD (commit 558e7ff) computed.

Lengths are in c/ωp and fields in mcωp/e. An error is the norm of the difference over the norm of
the yardstick. `cargo xtask test` holds nine decks against QPAD, and many more against theory.";

fn main() -> Result {
    let folder = std::env::args_os().nth(1).ok_or("usage: validate FOLDER")?;
    let mut page = Page::new(folder.into())?;
    page.text(INTRODUCTION);
    for study in [
        vacuum::study,
        lwfa::iterations,
        lwfa::steps,
        donut::study,
        depletion::study,
    ] {
        study(&mut page)?;
    }
    page.save()
}
