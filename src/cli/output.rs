//! Writes to the terminal.

use std::io::{ErrorKind, Write};

use super::Stop;

/// Prints a line. A reader that has stopped listening is not an error.
pub fn print(text: &str) -> Result<(), Stop> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Stop::input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<(), Stop> {
    print(&serde_json::to_string_pretty(value).map_err(Stop::input)?)
}

pub fn complain(text: &str) {
    // If standard error is closed too, the exit code is all that can be said.
    let _ = writeln!(std::io::stderr().lock(), "{text}");
}

pub fn warn(remarks: &[String]) {
    remarks.iter().for_each(|remark| complain(&format!("warning: {remark}")));
}

/// Rows in aligned columns. Those listed in `numeric` are set to the right.
pub fn table(rows: impl IntoIterator<Item = Vec<String>>, numeric: &[usize]) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width_of = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(|column| width_of(column).min(200)).collect();
    let line =
        |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).enumerate();
            let cells = cells.map(|(column, (cell, width))| {
                if numeric.contains(&column) { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
