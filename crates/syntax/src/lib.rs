//! The reader, the writer and the diagnostics of Harrop.
