//! Repeats the studies of Li et al., and writes `validation.md` and its figures into a folder.

mod depletion;
mod donut;
mod full_pic;
mod lwfa;
mod page;
mod vacuum;

use page::{Page, Result};

const INTRODUCTION: &str = "\
# Validation

`cargo xtask validate` writes this page and its figures. It repeats the three studies of Li, An,
Tsung, Decyk and Mori from the built-in examples, and adds pump depletion and injection. The yardsticks
are formulas, finer runs, and values that QPAD (commit 558e7ff) and the full PIC code FBPIC computed.

Bare lengths are in c/ωp and fields in mcωp/e. An error is the norm of the difference over the norm of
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
        full_pic::wake,
        full_pic::injectors,
    ] {
        study(&mut page)?;
    }
    page.save()
}
