//! The commands and their options.

use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use harrop::Search;

use crate::explain::{Explain, Verify};
use crate::facts::Facts;
use crate::units::{parse_seconds, parse_size};

const EXIT_STATUS: &str = "Exit status: 0 if every query had an answer, 1 if one had none, 2 for an error, \
    3 if time or memory ran out.";

/// Constraint logic programming with "what if" and "for all" goals, over exact trees and real numbers.
///
/// With no command, it loads the files and starts the interactive top level.
#[derive(Parser)]
#[command(name = "harrop", version, args_conflicts_with_subcommands = true, after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub program: Program,
    #[command(flatten)]
    pub settings: Settings,
}

impl Arguments {
    /// The arguments of the process. If they are faulty, or ask for help, it says so and exits.
    pub fn read() -> Arguments {
        Arguments::try_parse().unwrap_or_else(|mut error| {
            let as_run = ["harrop".into(), "run".into()].into_iter().chain(std::env::args_os().skip(1));
            if error.kind() == ErrorKind::UnknownArgument && Arguments::try_parse_from(as_run).is_ok() {
                error.insert(
                    ContextKind::Suggested,
                    ContextValue::StyledStrs(vec!["it is an option of 'harrop run'".into()]),
                );
            }
            error.exit()
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve the goals given with -q, or else the files' own ?- queries
    #[command(after_help = EXIT_STATUS)]
    Run(Box<Run>),
    /// Report errors and warnings, without running anything
    Check(Check),
    /// Check saved proofs against their program, rule by rule
    #[command(after_help = "Exit status: 0 if every proof is valid, 1 if one is not, 2 if a file cannot be read, \
        3 if time or memory ran out.")]
    Verify(Verify),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the script that completes harrop's arguments in a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub program: Program,
    /// A goal to solve; may be repeated, and the final full stop is optional
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    pub queries: Vec<String>,
    /// Stop each query after this many answers
    #[arg(short = 'n', long, value_name = "N")]
    pub max_answers: Option<u64>,
    /// How to write the answers
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    pub plot: crate::plot::Arguments,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub explain: Explain,
}

#[derive(Args)]
pub struct Check {
    /// The files of one program
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub facts: Facts,
    #[command(flatten)]
    pub limits: Limits,
}

/// What is loaded.
#[derive(Args, Clone, Default)]
pub struct Program {
    /// The program: .hhc files are Harrop, .pl files are Prolog
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub facts: Facts,
}

/// How queries are run.
#[derive(Args, Clone, Copy)]
pub struct Settings {
    /// The search to use, whichever the program asks for
    #[arg(long, value_enum)]
    pub search: Option<SearchName>,
    #[command(flatten)]
    pub limits: Limits,
    /// Write what each query cost to standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Limits {
    /// The time allowed for loading, and again for each query
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// The memory that the process may use, such as 500M
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "2G")]
    pub max_memory: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One answer a line, for people
    #[default]
    Text,
    /// One JSON object a line, for programs
    Json,
    /// A column for each variable and one for the constraint, for spreadsheets
    Csv,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SearchName {
    /// Depth first, in Prolog's order
    Dfs,
    /// Complete: every answer comes, shallow proofs first
    Fair,
}

impl From<SearchName> for Search {
    fn from(name: SearchName) -> Search {
        match name {
            SearchName::Dfs => Search::DepthFirst,
            SearchName::Fair => Search::Fair,
        }
    }
}
