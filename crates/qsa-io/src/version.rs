//! The version of the output format.

use crate::error::Attempt;

/// The version of the output that this release writes, in either layout. It reads none later.
pub const FORMAT_VERSION: u32 = 1;

pub(crate) fn check_version(version: u32) -> Attempt<()> {
    if version > FORMAT_VERSION {
        return Err(format!(
            "this has format version {version}, and this release reads up to {FORMAT_VERSION}"
        )
        .into());
    }
    Ok(())
}
