//! `--proof`, `--save-proof`, `--trace` and `--why-not`, and the command `verify`.

use std::fmt::Write;
use std::fs;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use harrop::proof::{self, Checked, Form, Proof, ProofError};
use harrop::{Answer, Answers, Budget, Error, Query};

use crate::arguments::{Format, Limits, Program, Settings};
use crate::console::Console;
use crate::monitor::Monitor;
use crate::runner::Runner;
use crate::status::{End, Status};
use crate::units::count;

/// What is to be explained.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Explanations")]
pub struct Explain {
    /// Show the proof of each answer; with latex or html, all else goes to standard error
    #[arg(long, value_enum, value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "tree")]
    pub proof: Option<FormName>,
    /// The calculus of the proofs; uc unless given
    #[arg(long, value_enum)]
    pub calculus: Option<CalculusName>,
    /// Write the proofs to a file, for `harrop verify`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub save_proof: Option<PathBuf>,
    /// Show the states that lead to each answer, or else those of the attempt that came furthest
    #[arg(long)]
    pub trace: bool,
    /// Say why a goal has no answer
    #[arg(long)]
    pub why_not: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormName {
    /// The clauses, assumptions and constraints that were used
    Tree,
    /// Every sequent, rule and side condition
    Text,
    /// The same as a LaTeX document
    Latex,
    /// Both, on one page with folding branches
    Html,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CalculusName {
    /// Uniform proofs, with backchaining
    Uc,
    /// The intuitionistic sequent calculus
    Ic,
}

#[derive(Args)]
pub struct Verify {
    /// A file that --save-proof wrote
    #[arg(value_name = "PROOF", value_hint = ValueHint::FilePath)]
    proof: PathBuf,
    #[command(flatten)]
    program: Program,
    /// Also write the entailments to a file, for a solver such as Z3
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    smtlib: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

/// Explains the results of queries as they come. The default explains nothing.
#[derive(Default)]
pub struct Explainer {
    wanted: Explain,
    saved: Vec<Proof>,
    /// Standard output holds one document, which has been begun.
    is_document: bool,
    /// What follows the end of the query, each text with its key in JSON.
    held: Vec<(&'static str, String)>,
}

impl Explainer {
    /// Starts on the document and the file, if there are to be any.
    pub fn begin(mut wanted: Explain, program: &Program, console: &Console) -> Result<Explainer, Status> {
        if wanted.calculus.is_some() && wanted.save_proof.is_none() {
            wanted.proof.get_or_insert(FormName::Tree);
        }
        if let Some(file) = &wanted.save_proof {
            write_file(file, &proof::write_json(&[]), &program.files, console)?;
        }
        let mut explainer = Explainer { wanted, ..Explainer::default() };
        if let Some(form) = explainer.form().filter(|form| form.is_document() && console.format() == Format::Text) {
            explainer.is_document = true;
            console.document(form.prologue());
        }
        Ok(explainer)
    }

    pub fn is_active(&self) -> bool {
        let Explain { proof, save_proof, trace, why_not, .. } = &self.wanted;
        proof.is_some() || save_proof.is_some() || *trace || *why_not
    }

    /// Explains the answer that has just been written.
    pub fn after_answer(&mut self, answer: &Answer, answers: &mut Answers, console: &Console) -> Result<(), Error> {
        if self.wanted.trace {
            say(console, "trace", &answers.trace()?);
        }
        if self.wanted.proof.is_none() && self.wanted.save_proof.is_none() {
            return Ok(());
        }
        let mut proof = answers.proof(answer)?;
        let (session, budget) = (answers.session(), answers.budget());
        if self.wanted.calculus == Some(CalculusName::Ic) {
            proof = proof::to_ic(&proof, budget).map_err(|error| session.proof_error(error))?;
        }
        if let Some(form) = self.form() {
            let shown = proof::show(&proof, form, &**session.system(), &session.style(), budget);
            let shown = shown.map_err(|error| session.proof_error(error))?;
            if self.is_document {
                console.document(&shown);
            } else {
                say(console, "proof", &[form.prologue(), &shown, form.epilogue()].concat());
            }
        }
        self.saved.extend(self.wanted.save_proof.is_some().then_some(proof));
        Ok(())
    }

    /// Explains a query that had no answer. The text waits for [`Explainer::after_end`], unless `end` has to come last.
    pub fn before_end(
        &mut self,
        query: &Query,
        ended: Result<End, Error>,
        answers: &mut Answers,
        console: &Console,
    ) -> Result<End, Error> {
        if console.answers() > 0 || matches!(ended, Err(Error::Halted(_) | Error::Output(_))) {
            return ended;
        }
        if let Some(form) = self.form().filter(|_| self.is_document) {
            console.document(&form.paragraph(&format!("?- {}. No answer was found.", query.text())));
        }
        if self.wanted.trace {
            let states = answers.trace();
            self.held.extend(if ended.is_ok() { Some(states?) } else { states.ok() }.map(|states| ("trace", states)));
        }
        if self.wanted.why_not && ended.is_ok() {
            self.held.push(("why-not", attempts(&answers.why_not()?)));
        }
        if console.format() == Format::Json {
            self.after_end(console);
        }
        ended
    }

    pub fn after_end(&mut self, console: &Console) {
        self.held.drain(..).for_each(|(key, text)| say(console, key, &text));
    }

    /// Ends the document, and saves the proofs.
    pub fn finish(&mut self, console: &Console) -> Status {
        if let Some(form) = self.form().filter(|_| std::mem::take(&mut self.is_document)) {
            console.document(form.epilogue());
        }
        let Some(file) = self.wanted.save_proof.take() else { return Status::Success };
        write_file(&file, &proof::write_json(&self.saved), &[], console).err().unwrap_or(Status::Success)
    }

    fn form(&self) -> Option<Form> {
        self.wanted.proof.map(|name| match name {
            FormName::Tree => Form::Tree,
            FormName::Text => Form::Text,
            FormName::Latex => Form::Latex,
            FormName::Html => Form::Html,
        })
    }
}

impl From<Explain> for Explainer {
    /// One that writes plain text, and no file.
    fn from(wanted: Explain) -> Explainer {
        Explainer { wanted, ..Explainer::default() }
    }
}

/// Writes an explanation: indented in text, so that the answers stand out, and apart from a table of them.
fn say(console: &Console, key: &str, text: &str) {
    let indented = || text.lines().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n");
    if console.format() == Format::Json {
        console.text(key, text);
    } else if console.format() == Format::Text {
        console.text(key, &indented());
    } else {
        console.report(indented());
    }
}

fn attempts(failures: &[proof::Failure]) -> String {
    if let [only] = failures {
        return only.to_string();
    }
    let mut text = String::new();
    for (number, failure) in (1..).zip(failures) {
        _ = writeln!(text, "attempt {number}:");
        failure.to_string().lines().for_each(|line| _ = writeln!(text, "  {line}"));
    }
    text
}

/// Writes a file, unless it is one of the inputs.
fn write_file(file: &Path, text: &str, inputs: &[PathBuf], console: &Console) -> Result<(), Status> {
    let is_input = file
        .canonicalize()
        .is_ok_and(|own| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == own)));
    let written = if is_input {
        Err("it is one of the files to read".to_owned())
    } else {
        fs::write(file, text).map_err(|error| error.to_string())
    };
    written.map_err(|reason| complain(console, &format!("cannot write {}: {reason}", file.display())))
}

fn complain(console: &Console, message: &str) -> Status {
    console.report(format_args!("error: {message}"));
    console.end(&End::Error(message.to_owned()))
}

/// The command `verify`. The program's directives are not run.
pub fn verify(arguments: &Verify, console: &Console, monitor: &Monitor) -> Status {
    let settings = Settings { search: None, limits: arguments.limits, stats: false };
    let runner = &mut *ManuallyDrop::new(Runner::new(settings, console, monitor));
    runner.session.only_check();
    if let Err(status) = runner.load(&arguments.program) {
        return status;
    }
    let verdict = verify_all(arguments, runner, &monitor.budget("checking", arguments.limits));
    monitor.rest();
    match verdict {
        Ok(status) => status,
        Err(ProofError::Stopped(reason)) => {
            runner.fail(&Error::Stopped { reason, message: format!("{reason} while checking the proof") })
        }
        Err(error) => complain(console, &format!("{}: {error}", arguments.proof.display())),
    }
}

fn verify_all(arguments: &Verify, runner: &mut Runner, budget: &Budget) -> Result<Status, ProofError> {
    let (session, console) = (&mut runner.session, &runner.console);
    let bytes = fs::read(&arguments.proof).map_err(|error| ProofError::Unreadable(error.to_string()))?;
    let proofs = proof::read_json(&harrop::syntax::decode(&bytes), budget)?;
    if proofs.is_empty() {
        return Err(ProofError::Unreadable("it holds no proof, as no query had an answer".into()));
    }
    let mut status = Status::Success;
    for (number, proof) in (1..).zip(&proofs) {
        let label = if proofs.len() > 1 { format!("proof {number} is ") } else { String::new() };
        match session.verify(proof, budget) {
            Ok(checked) => {
                let statement = proof::statement(proof, &session.style(), budget)?;
                console.text("verdict", &format!("{label}valid: {statement}\n{}", details(proof, &checked)));
            }
            Err(error @ ProofError::Invalid { .. }) => {
                console.text("verdict", &format!("{label}invalid: {error}"));
                status = Status::NoAnswer;
            }
            Err(error) => return Err(error),
        }
    }
    let Some(file) = &arguments.smtlib else { return Ok(status) };
    let script = match proof::smtlib(&proofs, &**session.system(), budget) {
        Err(ProofError::Invalid { .. }) => return Ok(status),
        script => script?,
    };
    let inputs = [&arguments.program.files[..], std::slice::from_ref(&arguments.proof)].concat();
    Ok(write_file(file, &script, &inputs, console).err().unwrap_or(status))
}

fn details(proof: &Proof, checked: &Checked) -> String {
    let (steps, entailments) =
        (count(proof.steps.len() as u64, "step"), count(checked.entailments as u64, "entailment"));
    let mut text = format!("  {steps} of {} and {entailments} checked", proof.calculus.name());
    text.push_str(if checked.trusted.is_empty() { ", nothing taken on trust\n" } else { "; taken on trust:\n" });
    for trusted in &checked.trusted {
        _ = writeln!(text, "    step {}: {}  % {}", trusted.step + 1, trusted.goal, trusted.reason);
    }
    text
}
