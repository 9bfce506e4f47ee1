//! The version of the output format, and the name of its writer.

use crate::error::Attempt;

/// The version of the output that this release writes, in either layout. It reads none later.
pub const FORMAT_VERSION: u32 = 1;

/// How openPMD files are signed.
pub(crate) const SOFTWARE: &str = "qpad (qsa-io)";

pub(crate) fn check_version(version: u32) -> Attempt<()> {
    if version > FORMAT_VERSION {
        return Err(format!(
            "this has format version {version}, and this release reads up to {FORMAT_VERSION}"
        )
        .into());
    }
    Ok(())
}
