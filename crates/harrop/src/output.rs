//! Where a program's output goes.

use std::io::Write;

use crate::fault::{Fault, Outcome};
use crate::machine::Machine;

pub(crate) struct Streams {
    /// The program's standard output, which the library's caller provides.
    pub(crate) user_output: Box<dyn Write + Send>,
}

impl Default for Streams {
    fn default() -> Streams {
        Streams { user_output: Box::new(std::io::sink()) }
    }
}

impl Machine {
    /// Writes to the program's standard output. A fair search holds the text back until its turn has come.
    pub(crate) fn print(&mut self, text: &str) -> Outcome {
        match &mut self.fair {
            Some(fair) => {
                if fair.owns(self.context.cost) {
                    fair.printed.push((self.context.cost, text.to_owned()));
                }
            }
            None => self.print_now(text)?,
        }
        Ok(true)
    }

    pub(crate) fn print_now(&mut self, text: &str) -> Outcome<()> {
        self.streams.user_output.write_all(text.as_bytes()).map_err(|error| Box::new(Fault::Output(error)))
    }
}
