//! Runs the examples of the README and of the pages under `docs/`.
//!
//! In a `console` block, each line that starts with `$ ` is a shell command, followed by all that it writes to
//! standard output and standard error. If the command starts the top level, the lines with its prompts are its input.
//! A block whose first line is `% file: NAME` is saved under that name for the page's later commands. They run in a
//! folder that mirrors the repository, so that they leave nothing behind.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Folder, HARROP, finish, repository};

#[test]
fn every_example_in_the_docs_prints_what_it_shows() {
    let mut pages = entries(&repository().join("docs"));
    pages.push(repository().join("README.md"));
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|extension| extension == "md"));
    let faults: Vec<String> = pages.iter().flat_map(|page| check_page(page)).collect();
    assert!(!pages.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

fn check_page(page: &Path) -> Vec<String> {
    let (text, folder, mut faults) = (fs::read_to_string(page).unwrap(), Folder::new(), Vec::new());
    for entry in entries(repository()).iter().filter(|entry| entry.is_dir()) {
        std::os::unix::fs::symlink(entry, folder.0.join(entry.file_name().unwrap())).unwrap();
    }
    let mut lines = text.lines();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let block: Vec<&str> = lines.by_ref().take_while(|line| *line != "```").collect();
        if let Some(name) = block.first().and_then(|line| line.strip_prefix("% file: ")) {
            assert!(!name.contains('/'), "{}: {name} would be written into the repository", page.display());
            folder.write(name.trim(), block.join("\n") + "\n");
        } else if language == "console" {
            let examples = block.chunk_by(|_, next| !next.starts_with("$ "));
            let found = examples.filter_map(|example| check_example(example, &folder).err());
            faults.extend(found.map(|fault| format!("{}: {fault}", page.display())));
        }
    }
    faults
}

fn check_example(example: &[&str], folder: &Folder) -> Result<(), String> {
    let (command, shown) = example.split_at(1 + example.iter().take_while(|line| line.ends_with('\\')).count());
    let command = command.join("\n");
    let command = command.strip_prefix("$ ").ok_or_else(|| format!("`{command}` follows no command"))?;
    if ["cargo ", "pip ", "python"].iter().any(|tool| command.starts_with(tool)) {
        return Err(format!("`{command}` belongs in an `sh` block"));
    }
    let is_top_level = command.starts_with("harrop") && !command.starts_with("harrop run");
    let (typed, expected): (Vec<&str>, Vec<&str>) =
        shown.iter().partition(|line| is_top_level && (line.starts_with("?- ") || line.starts_with("|  ")));
    let input: String = typed.iter().map(|line| format!("{}\n", &line[3..])).collect();

    let path = format!("{}:{}", Path::new(HARROP).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1\n{command}")]).current_dir(&folder.0).env("PATH", path);
    let printed = finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()), &input).stdout;
    let printed = printed.lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let expected = expected.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n");
    if printed.trim_end() == expected.trim_end() {
        return Ok(());
    }
    Err(format!("$ {command}\n--- the page shows\n{expected}\n--- but it prints\n{printed}\n"))
}
