//! What all commands share.

use std::path::Path;

use crate::support::qpad;

#[test]
fn a_misspelt_command_is_bad_input() {
    qpad(Path::new("."), "completion bash").expect(2, &["completions"]);
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = qpad(Path::new("."), &format!("completions {shell}"))
            .expect(0, &[])
            .stdout;
        assert!(script.contains("completions"), "{shell}");
    }
}
