//! The option `--facts`, and those that say how its files are written.

use std::path::PathBuf;

use clap::Args;
use harrop::CsvOptions;

const HEADING: &str = "Facts from CSV files";

#[derive(Args, Clone, Default)]
pub struct Facts {
    /// Add a fact NAME(cell, ...) for each row of a CSV file; may be repeated
    #[arg(id = "facts", long, value_name = "NAME=FILE", value_parser = parse_facts, help_heading = HEADING)]
    pub files: Vec<(String, PathBuf)>,
    /// What separates the cells: comma, semicolon, tab, or one character
    #[arg(long, value_name = "CHAR", value_parser = valid("delimiter"), requires = "facts", help_heading = HEADING)]
    delimiter: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK", value_parser = valid("decimal"), requires = "facts", help_heading = HEADING)]
    decimal: Option<String>,
    /// The encoding, such as utf-8 or windows-1251
    #[arg(long, value_name = "LABEL", value_parser = valid("encoding"), requires = "facts", help_heading = HEADING)]
    encoding: Option<String>,
    /// The number of the header's line, or none
    #[arg(long, value_name = "LINE", value_parser = valid("header"), requires = "facts", help_heading = HEADING)]
    header: Option<String>,
    /// Keep the column with this name or number as text; may be repeated
    #[arg(long, value_name = "COLUMN", requires = "facts", help_heading = HEADING)]
    text: Vec<String>,
}

impl Facts {
    pub fn options(&self) -> CsvOptions {
        let single = [
            ("delimiter", &self.delimiter),
            ("decimal", &self.decimal),
            ("encoding", &self.encoding),
            ("header", &self.header),
        ];
        let single = single.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
        let mut options = CsvOptions::default();
        for (key, value) in single.chain(self.text.iter().map(|column| ("text", column))) {
            options.set(key, value).expect("the value was checked when it was parsed");
        }
        options
    }
}

fn valid(key: &'static str) -> impl Fn(&str) -> Result<String, String> + Clone + Send + Sync {
    move |value| CsvOptions::default().set(key, value).map(|()| value.to_owned())
}

fn parse_facts(text: &str) -> Result<(String, PathBuf), String> {
    match text.split_once('=') {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => Ok((name.to_owned(), file.into())),
        _ => Err("give a name for the facts and a file, as in --facts city=cities.csv".to_owned()),
    }
}
