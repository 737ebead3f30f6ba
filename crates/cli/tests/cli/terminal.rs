//! The top level and the progress line, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Folder;

const PROGRAM: &str = "colour(red). colour(green). colour(blue).\nspin :- spin.\n:- dynamic(noted/1).\n";

/// Eliminating these quantifiers would take far longer than any test.
pub const HARD: &str =
    "{forall(X, exists(Y, forall(Z, A*X^5*Y + B*Y^5*Z^3 + C*Z^6*X^2 + D*X*Y*Z + E*Y^4 - X^3*Z + Z^4 > F*X)))}";

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    /// What has been shown since the last text that was waited for.
    unread: String,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str]) -> Terminal {
        let pty = openpty(&Winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut command = folder.command(arguments);
        let child = command.env("TERM", "xterm").stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (keyboard, (sender, screen)) = (File::from(pty.master), channel());
        let (mut reader, mut buffer) = (keyboard.try_clone().unwrap(), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Terminal { child, keyboard, screen, unread: String::new() }
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) -> &mut Terminal {
        while !self.unread.contains(text) {
            let Ok(bytes) = self.screen.recv_timeout(PATIENCE) else { panic!("no {text:?} in {:?}", self.unread) };
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        self.unread = self.unread.split_once(text).unwrap().1.to_owned();
        self
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn at_prompt(&mut self, keys: &str) -> &mut Terminal {
        self.wait_for("?- ").press(keys)
    }

    /// Types a line, and skips its echo.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Terminal {
        self.at_prompt(keys).press("\r").wait_for("\n")
    }

    /// Does what the terminal does for Ctrl-C while a query runs.
    fn interrupt(&mut self) -> &mut Terminal {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn one_key_asks_for_more_answers() {
    let folder = Folder::with(PROGRAM);
    let mut terminal = Terminal::start(&folder, &["main.hhc"]);
    terminal.enter("colour(C).").wait_for("C = red").wait_for("Enter stop]").press(";");
    terminal.wait_for("C = green").wait_for("Enter stop]").press("\r");
    terminal.enter("colour(D).").wait_for("Enter stop]").press("a").wait_for("D = green").wait_for("D = blue");
    terminal.at_prompt("X = 1,\r").wait_for("|  ").press("Y = X + 1.\r").wait_for("Y = 2").at_prompt("\x04");
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let folder = Folder::with(PROGRAM);
    let mut terminal = Terminal::start(&folder, &["main.hhc"]);
    terminal.enter("colo\t(blue).").wait_for("true");
    terminal.enter(":lis\t").wait_for("colour/1");
    terminal.at_prompt("never finished\x03").wait_for("\n");
    terminal.enter("= 6*7.\x01X ").wait_for("X = 42");
    Terminal::start(&folder, &[]).enter("\x1b[A").wait_for("X = 42");
}

#[test]
fn an_interrupt_stops_the_query_and_keeps_the_program() {
    let folder = Folder::with(PROGRAM);
    let mut terminal = Terminal::start(&folder, &["main.hhc"]);
    terminal.enter("assertz(noted(7)), spin.").wait_for("solving: ").interrupt().wait_for("% interrupted");
    terminal.enter(&format!("{HARD}.")).wait_for("solver at work on").interrupt().wait_for("% interrupted");
    terminal.enter("noted(N), colour(blue).").wait_for("N = 7");
}

#[test]
fn reloading_a_faulty_file_keeps_the_old_program() {
    let folder = Folder::with("p(1).");
    let mut terminal = Terminal::start(&folder, &["main.hhc"]);
    terminal.enter("p(X).").wait_for("X = 1");
    folder.write("main.hhc", "p(2). p(");
    terminal.enter(":reload").wait_for("nothing was loaded").enter("p(X).").wait_for("X = 1");
    folder.write("main.hhc", "p(3).");
    terminal.enter(":reload").enter("p(X).").wait_for("X = 3");
}

#[test]
fn a_long_run_shows_its_progress() {
    let folder = Folder::with(PROGRAM);
    Terminal::start(&folder, &["run", "main.hhc", "-q", "colour(C) ; spin"])
        .wait_for("solving: ")
        .wait_for("3 answers");
}
