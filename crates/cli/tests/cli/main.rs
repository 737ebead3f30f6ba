//! Tests of the `harrop` binary, run as a user runs it.
#![cfg(unix)]

mod docs;
mod encodings;
mod examples;
mod explain;
mod facts;
mod limits;
mod lsp;
mod plot;
mod run;
mod terminal;
mod toplevel;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

const HARROP: &str = env!("CARGO_BIN_EXE_harrop");

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// A folder of one test's own, in which its commands run.
struct Folder(PathBuf);

/// What a command did.
#[derive(Debug, PartialEq)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Folder {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("cli-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&path).unwrap();
        Folder(path)
    }

    /// A folder with this text in `main.hhc`.
    fn with(program: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write("main.hhc", program);
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(HARROP);
        command.args(arguments).current_dir(&self.0).env("HARROP_HISTORY", "history");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn harrop(&self, arguments: &[&str]) -> Ran {
        finish(&mut self.command(arguments), "")
    }

    /// `harrop run main.hhc` with more arguments.
    fn run(&self, arguments: &[&str]) -> Ran {
        self.harrop(&[&["run", "main.hhc"], arguments].concat())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// Runs a command to its end, on this input.
fn finish(command: &mut Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    // A command may end without reading its input.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let (stdout, stderr) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    Ran { status: output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status)), stdout, stderr }
}

impl Ran {
    /// Asserts the status and the whole output, and that there were no messages.
    #[track_caller]
    fn is(&self, status: i32, stdout: &str) {
        assert_eq!((self.status, &*self.stdout, &*self.stderr), (status, stdout, ""));
    }

    /// Asserts the status, and a part of the messages.
    #[track_caller]
    fn says(&self, status: i32, message: &str) -> &Ran {
        assert!(self.status == status && self.stderr.contains(message), "{self:#?}");
        self
    }

    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!(self.stdout, stdout);
    }
}
