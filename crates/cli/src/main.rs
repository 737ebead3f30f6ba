//! The `harrop` command.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use harrop::{Budget, Error, Options, Search, Session, Stop};
use serde_json::json;

#[derive(Parser)]
enum Command {
    /// Solves goals.
    Run(Run),
}

#[derive(Parser)]
struct Run {
    files: Vec<PathBuf>,
    #[arg(short, long, allow_hyphen_values = true)]
    query: Vec<String>,
    #[arg(short = 'n', long)]
    max_answers: Option<usize>,
    #[arg(long, value_parser = ["dfs", "fair"])]
    search: Option<String>,
    #[arg(long, default_value = "text", value_parser = ["text", "json"])]
    format: String,
    #[arg(long)]
    timeout: Option<f64>,
}

fn main() -> ExitCode {
    let Command::Run(arguments) = Command::parse();
    ExitCode::from(run(&arguments).unwrap_or_else(|error| {
        eprintln!("{error}");
        if matches!(error, Error::Stopped { reason: Stop::Timeout | Stop::Memory, .. }) { 3 } else { 2 }
    }))
}

fn run(arguments: &Run) -> Result<u8, Error> {
    let (mut session, json, mut status) = (Session::new(), arguments.format == "json", 0);
    session.set_output(std::io::stdout());
    arguments.files.iter().try_for_each(|file| session.load_file(file))?;
    let given = arguments.query.iter().map(|text| session.read_query(text)).collect::<Result<Vec<_>, _>>()?;
    for query in if given.is_empty() { session.queries().to_vec() } else { given } {
        let mut options = Options::default();
        options.search =
            arguments.search.as_ref().map(|name| if name == "fair" { Search::Fair } else { Search::DepthFirst });
        options.budget = Some(Budget::new(arguments.timeout.map(Duration::from_secs_f64), Some(2 << 30)));
        let (dialect, operators, mut count) = (session.dialect(), session.operators().clone(), 0);
        for answer in session.solve(&query, &options)?.take(arguments.max_answers.unwrap_or(usize::MAX)) {
            let text = answer?.text(dialect, &operators);
            println!("{}", if json { json!({"answer": text}).to_string() } else { text });
            count += 1;
        }
        status = status.max(u8::from(count == 0));
        if json {
            println!(
                "{}",
                json!({"end": if Some(count) == arguments.max_answers { "max-answers" } else { "exhausted" }})
            );
        } else if count == 0 {
            println!("false");
        }
    }
    Ok(status)
}
