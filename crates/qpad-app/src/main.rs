//! The `qpad` command.

fn main() -> std::process::ExitCode {
    qpad_app::command(std::env::args_os()).into()
}
