//! How a query ends, and the exit status that follows from it.

use harrop::{Error, Stop};

/// The exit status. A run has the highest of those of its queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    NoAnswer = 1,
    Error = 2,
    /// Time or memory ran out.
    OutOfResources = 3,
}

/// Why a query gives no more answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Exhausted,
    MaxAnswers,
    Timeout(String),
    Memory(String),
    Error(String),
    /// The program called `halt` with this status.
    Halted(i32),
}

impl End {
    /// A limit was reached, or the query was interrupted.
    pub fn stopped(reason: Stop, message: String) -> End {
        match reason {
            Stop::Timeout => End::Timeout(message),
            Stop::Memory => End::Memory(message),
            Stop::Cancelled | Stop::Fuel => End::Error(message),
        }
    }

    pub fn of(error: &Error) -> End {
        match error {
            Error::Invalid(report) => End::Error(report.message().to_owned()),
            Error::Stopped { reason, message } => End::stopped(*reason, message.clone()),
            Error::Halted(status) => End::Halted(*status),
            other => End::Error(other.to_string()),
        }
    }

    /// The status of a query that ends so after this many answers.
    pub fn status(&self, answers: u64) -> Status {
        match self {
            End::Exhausted | End::MaxAnswers if answers == 0 => Status::NoAnswer,
            End::Exhausted | End::MaxAnswers | End::Halted(0) => Status::Success,
            End::Timeout(_) | End::Memory(_) => Status::OutOfResources,
            End::Error(_) | End::Halted(_) => Status::Error,
        }
    }
}
