//! What has to be asked of the operating system.

use std::io::{self, IsTerminal};
use std::time::Duration;

/// What the process has used so far.
pub struct Usage {
    pub processor_time: Duration,
    pub peak_memory: usize,
}

#[cfg(unix)]
pub fn usage() -> Option<Usage> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    let microseconds = (usage.user_time() + usage.system_time()).num_microseconds();
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let peak_memory = usage.max_rss() as usize * unit;
    Some(Usage { processor_time: Duration::from_micros(microseconds as u64), peak_memory })
}

#[cfg(not(unix))]
pub fn usage() -> Option<Usage> {
    None
}

/// The processor time of the process, or else the time of day.
pub fn processor_time() -> Duration {
    usage().map_or_else(|| std::time::UNIX_EPOCH.elapsed().unwrap_or_default(), |usage| usage.processor_time)
}

pub fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// Whether standard error is a terminal on which a line can be written over.
pub fn can_erase_lines() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The number of columns, as the shell has exported it, or else the usual one.
pub fn terminal_width() -> usize {
    std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).unwrap_or(80)
}

/// Calls `prompt`, then waits for one key of the terminal, which is not echoed. Ctrl-C is a key like any other.
#[cfg(unix)]
pub fn read_key(prompt: impl FnOnce()) -> Option<u8> {
    use nix::sys::termios::{LocalFlags, SetArg, SpecialCharacterIndices, tcgetattr, tcsetattr};

    let stdin = io::stdin();
    let usual = tcgetattr(&stdin).ok()?;
    let mut raw = usual.clone();
    raw.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO | LocalFlags::ISIG);
    raw.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
    raw.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
    tcsetattr(&stdin, SetArg::TCSANOW, &raw).ok()?;
    prompt();
    let mut key = [0];
    let mut read = nix::unistd::read(&stdin, &mut key);
    if read == Ok(1) && key == *b"\x1b" {
        // The rest of an arrow key's sequence must not reach the next prompt.
        read = nix::sys::termios::tcflush(&stdin, nix::sys::termios::FlushArg::TCIFLUSH).map(|()| 1);
    }
    tcsetattr(&stdin, SetArg::TCSANOW, &usual).ok()?;
    (read == Ok(1)).then_some(key[0])
}

/// Calls `prompt`, then waits for a line and gives its first character.
#[cfg(not(unix))]
pub fn read_key(prompt: impl FnOnce()) -> Option<u8> {
    prompt();
    io::stdin().lines().next()?.ok()?.bytes().next()
}
