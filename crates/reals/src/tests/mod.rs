//! Tests of the four public functions, and of each method behind them on its own.

mod answers;
mod limits;
mod oracle;
mod properties;
mod text;
