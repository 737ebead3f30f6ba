//! The standard streams, as the program sees them.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use harrop::Session;

use crate::console::Console;

pub fn connect(session: &mut Session, console: &Console) {
    session.set_input(Input(console.clone()));
    session.set_output(Output(console.clone(), Console::output));
    session.set_error_output(Output(console.clone(), Console::error_output));
}

/// Gives a line at a time, so that the lines after those that the program reads are left to the top level.
struct Input(Console);

struct Output(Console, fn(&Console, &[u8]));

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.tick();
        let mut stdin = io::stdin().lock();
        let length = stdin.fill_buf()?.split_inclusive(|byte| *byte == b'\n').next().unwrap_or(&[]).read(buffer)?;
        stdin.consume(length);
        if stdin.is_terminal() {
            self.0.note_typed_line();
        }
        Ok(length)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1(&self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.tick();
        Ok(())
    }
}
