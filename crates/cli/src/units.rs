//! Times, sizes and counts, as people write and read them.

use std::time::Duration;

/// Reads a positive number of seconds.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above zero, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Reads a size such as `500M`, `1.5GB` or `64MiB`. The units are powers of 1024, and a bare number is in bytes.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let expected = "expected a size above zero, such as 500M or 2G";
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let power = match unit {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(expected.into()),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| expected)? * 1024f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as usize) } else { Err(expected.into()) }
}

/// A size to the nearest megabyte.
pub fn megabytes(bytes: usize) -> String {
    format!("{:.0} MB", bytes as f64 / f64::from(1 << 20))
}

/// A number with its noun: `1 answer`, `2 answers`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
