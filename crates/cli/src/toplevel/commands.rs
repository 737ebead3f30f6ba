//! The top level's own commands, which start with a colon.

use std::path::PathBuf;

use clap::ValueEnum;

use super::TopLevel;
use crate::arguments::SearchName;
use crate::explain::{Explain, FormName};
use crate::reference;
use crate::runner::Next;
use crate::status::Status;
use crate::units::{count, parse_seconds};

/// An error is a complaint about the argument.
type Outcome = Result<Status, String>;

struct Command {
    name: &'static str,
    argument: &'static str,
    summary: &'static str,
    run: fn(&mut TopLevel, &str) -> Outcome,
}

const GOAL: &str = "[GOAL.]";

const COMMANDS: &[Command] = &[
    Command { name: "load", argument: "FILE", summary: "add a file to the program, and reload", run: load },
    Command { name: "reload", argument: "", summary: "read the files afresh", run: |top, _| Ok(top.reload()) },
    Command { name: "list", argument: "", summary: "list the program's predicates", run: list },
    Command { name: "run", argument: "", summary: "run the files' own ?- queries", run: run_queries },
    Command { name: "all", argument: GOAL, summary: "show all answers", run: all },
    Command { name: "proof", argument: GOAL, summary: "show the proof of each answer", run: proof },
    Command { name: "why-not", argument: GOAL, summary: "say why a goal has no answer", run: why_not },
    Command { name: "search", argument: "dfs|fair", summary: "choose the search", run: search },
    Command { name: "timeout", argument: "SECONDS|off", summary: "limit the time for each answer", run: timeout },
    Command { name: "trace", argument: GOAL, summary: "show the states of the search", run: trace },
    Command { name: "stats", argument: "on|off", summary: "show what each query costs", run: stats },
    Command { name: "help", argument: "[NAME]", summary: "show this, or describe a predicate", run: help },
    Command { name: "quit", argument: "", summary: "leave, as halt. and Ctrl-D do", run: quit },
];

const INTRODUCTION: &str = "\
Type a goal and end it with a full stop, as in  X^2 = 2, X > 0.
After an answer, ; shows the next, a shows all, and Enter stops.
Tab completes names, the arrow keys bring back earlier lines, and Ctrl-C stops a query.
A command that is given no goal takes the last one.
";

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    COMMANDS.iter().map(|command| command.name)
}

pub fn is_command(text: &str) -> bool {
    text.strip_prefix(':').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// Whether the text starts with a command and a goal, so that it goes on up to a full stop.
pub fn takes_goal(text: &str) -> bool {
    let (name, argument) = split(text.lines().next().unwrap_or_default());
    !argument.is_empty() && find(name).is_some_and(|command| command.argument == GOAL)
}

fn split(entry: &str) -> (&str, &str) {
    let entry = entry[1..].trim_end().trim_end_matches('.');
    entry.split_once(char::is_whitespace).map_or((entry, ""), |(name, argument)| (name, argument.trim()))
}

/// The first command that starts with these letters.
fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name.starts_with(name))
}

impl TopLevel {
    pub(super) fn command(&mut self, entry: &str) -> Status {
        let (name, argument) = split(entry);
        let outcome = match find(name) {
            Some(command) if command.argument.is_empty() && !argument.is_empty() => {
                Err(format!(":{} takes no argument", command.name))
            }
            Some(command) => (command.run)(self, argument),
            None => Err(format!("there is no command :{name}; :help lists them")),
        };
        outcome.unwrap_or_else(|complaint| {
            self.runner.console.report(format_args!("error: {complaint}"));
            Status::Error
        })
    }

    /// Does `work` on the goal given, or else on the last one.
    fn with_goal(&mut self, goal: &str, work: impl FnOnce(&mut TopLevel, &harrop::Query) -> Status) -> Outcome {
        let goal = if goal.is_empty() { self.last_goal.clone().ok_or("there is no goal yet")? } else { goal.into() };
        Ok(self.read_goal(&goal).map_or_else(|status| status, |query| work(self, &query)))
    }

    fn say(&self, text: &str) -> Outcome {
        self.runner.console.text("note", text);
        Ok(Status::Success)
    }
}

fn load(top: &mut TopLevel, name: &str) -> Outcome {
    let name = name.trim_matches(['\'', '"']).replace("\\ ", " ");
    let spellings = ["", ".hhc", ".pl"].map(|extension| PathBuf::from(format!("{name}{extension}")));
    let file = spellings.into_iter().find(|path| path.is_file()).ok_or_else(|| format!("there is no file `{name}`"))?;
    if !top.program.files.iter().any(|known| known.canonicalize().ok() == file.canonicalize().ok()) {
        top.program.files.push(file);
    }
    Ok(top.reload())
}

fn list(top: &mut TopLevel, _: &str) -> Outcome {
    let session = &top.runner.session;
    let line = |predicate: &harrop::PredicateSummary| {
        let place = session.sources().locate(predicate.span);
        let place = place.map_or(String::new(), |place| format!(", {}:{}", place.file, place.line));
        let indicator = reference::indicator(&predicate.name, predicate.arity, session.dialect());
        format!("{indicator}  % {}{place}\n", count(predicate.clauses as u64, "clause"))
    };
    let lines: String = session.outline().iter().map(line).collect();
    top.say(if lines.is_empty() { "% no predicates; :load FILE adds some" } else { &lines })
}

fn run_queries(top: &mut TopLevel, _: &str) -> Outcome {
    let queries = top.runner.session.queries().to_vec();
    let statuses = queries.iter().map(|query| {
        top.runner.console.query(query.text(), true);
        top.solve(query)
    });
    statuses.max().ok_or_else(|| "the program has no `?-` queries".to_owned())
}

fn all(top: &mut TopLevel, goal: &str) -> Outcome {
    top.with_goal(goal, |top, query| top.runner.solve(query, |_, _| Next::Continue))
}

fn proof(top: &mut TopLevel, goal: &str) -> Outcome {
    explained(top, goal, Explain { proof: Some(FormName::Tree), ..Explain::default() })
}

fn trace(top: &mut TopLevel, goal: &str) -> Outcome {
    explained(top, goal, Explain { trace: true, ..Explain::default() })
}

fn why_not(top: &mut TopLevel, goal: &str) -> Outcome {
    explained(top, goal, Explain { why_not: true, ..Explain::default() })
}

fn explained(top: &mut TopLevel, goal: &str, wanted: Explain) -> Outcome {
    top.runner.explainer = wanted.into();
    let outcome = top.with_goal(goal, TopLevel::solve);
    top.runner.explainer = Explain::default().into();
    outcome
}

fn search(top: &mut TopLevel, name: &str) -> Outcome {
    top.runner.settings.search = Some(SearchName::from_str(name, true).map_err(|_| "the search is dfs or fair")?);
    Ok(Status::Success)
}

fn timeout(top: &mut TopLevel, seconds: &str) -> Outcome {
    top.runner.settings.limits.timeout = if seconds == "off" { None } else { Some(parse_seconds(seconds)?) };
    Ok(Status::Success)
}

fn stats(top: &mut TopLevel, switch: &str) -> Outcome {
    top.runner.settings.stats = match switch {
        "" | "on" => true,
        "off" => false,
        _ => return Err(":stats is on or off".into()),
    };
    Ok(Status::Success)
}

fn help(top: &mut TopLevel, name: &str) -> Outcome {
    if name.is_empty() {
        let line = |command: &Command| {
            format!("  {:22}{}\n", format!(":{} {}", command.name, command.argument), command.summary)
        };
        return top.say(&format!("{INTRODUCTION}\n{}", COMMANDS.iter().map(line).collect::<String>()));
    }
    let indicator = name.rsplit_once('/').and_then(|(name, arity)| Some((name, Some(arity.parse().ok()?))));
    let (name, arity) = indicator.unwrap_or((name, None));
    let entries = reference::describe(&top.runner.session, name, arity);
    if entries.is_empty() {
        return Err(format!("nothing is known of `{name}`"));
    }
    top.say(&entries.iter().map(|entry| format!("{}\n{}\n", entry.code, entry.text)).collect::<Vec<_>>().join("\n"))
}

fn quit(top: &mut TopLevel, _: &str) -> Outcome {
    top.runner.console.exit(Status::Success as i32)
}
