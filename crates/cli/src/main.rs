//! The `harrop` command: runs and checks programs, and serves the top level and editors.
//!
//! The work runs on a thread with a large stack, while the main thread is the [`Monitor`]. The process ends through
//! [`Console::exit`], which takes nothing apart first.

mod arguments;
mod console;
mod explain;
mod facts;
mod lsp;
mod monitor;
mod platform;
mod plot;
mod reference;
mod run;
mod runner;
mod status;
mod streams;
mod toplevel;
mod units;

use clap::CommandFactory;

use arguments::{Arguments, Command, Format};
use console::Console;
use monitor::Monitor;
use status::Status;

/// Enough that the library need not map a stack of its own for each answer. Only the pages in use take memory.
const STACK_SIZE: usize = 128 << 20;

/// The exit status of a Rust program that has panicked.
const PANICKED: i32 = 101;

fn main() {
    let arguments = Arguments::read();
    let console =
        Console::new(if let Some(Command::Run(run)) = &arguments.command { run.format } else { Format::Text });
    let monitor = Monitor::new(console.clone());
    let work = {
        let (console, monitor) = (console.clone(), monitor.clone());
        move || console.exit(dispatch(arguments, &console, &monitor) as i32)
    };
    match std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work) {
        Ok(worker) => {
            monitor.run_while(|| !worker.is_finished());
            console.exit(PANICKED)
        }
        Err(error) => {
            console.report(format_args!("error: cannot start a thread: {error}"));
            console.exit(Status::OutOfResources as i32)
        }
    }
}

fn dispatch(arguments: Arguments, console: &Console, monitor: &Monitor) -> Status {
    match arguments.command {
        None => toplevel::run(arguments.program, arguments.settings, console, monitor),
        Some(Command::Run(arguments)) => run::run(&arguments, console, monitor),
        Some(Command::Check(arguments)) => run::check(&arguments, console, monitor),
        Some(Command::Verify(arguments)) => explain::verify(&arguments, console, monitor),
        Some(Command::Lsp { .. }) => lsp::serve(console),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "harrop", &mut script);
            console.output(&script);
            Status::Success
        }
    }
}
