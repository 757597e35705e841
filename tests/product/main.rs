//! The program and the library, as their users meet them.

mod commands;
mod real_plans;
#[cfg(target_os = "linux")]
mod system;

use std::path::Path;
use std::process::Command;

fn throng(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_throng"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// Standard output and standard error of a command that must end with `code`.
#[track_caller]
fn expect(command: &mut Command, code: i32) -> (String, String) {
    let output = command.output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{out}\n{errors}");
    (out, errors)
}

fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

fn read(folder: &Path, file: &str) -> String {
    std::fs::read_to_string(folder.join(file)).unwrap()
}
