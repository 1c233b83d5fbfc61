//! The functions `import` and `table`.

mod dxf;
mod loops;
mod svg;
mod table;
mod tracing;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use bevy_app::{App, Plugin};
use clickwork_document::{Quantity, Units, read_at_most};
use clickwork_geometry::Region;
use clickwork_sketch::{Arguments, Failure, Function, Functions, Outcome, Value};

pub use table::read_table;
use tracing::Tracing;

/// The largest drawing or table that is read, in megabytes.
const LARGEST_FILE: u64 = 256;
/// How many files are remembered, since every edit asks for them again.
const REMEMBERED: usize = 64;

/// Lets expressions read drawings and tables.
#[derive(Default)]
pub struct ExchangePlugin;

impl Plugin for ExchangePlugin {
    fn build(&self, app: &mut App) {
        let mut functions = app.world_mut().get_resource_or_init::<Functions>();
        let rows: [(_, _, fn(Arguments) -> Outcome); 2] = [
            (
                "import(file, layer: text = 0) -> region",
                "What a DXF or SVG drawing encloses, on one layer or on all",
                |a| remembered(a, true),
            ),
            (
                "table(file, column: text = 0) -> list",
                "The knots in a CSV file: its first column, and the second or the one named",
                |a| remembered(a, false),
            ),
        ];
        rows.into_iter().for_each(|(signature, help, body)| functions.add(Function::plain(signature, help, body)));
    }
}

/// A file as it was when read, and what was wanted of it.
type Question = (PathBuf, Option<(u64, Option<SystemTime>)>, Units, Option<String>, bool);
type Answer = Result<(Value, Vec<String>), String>;

fn remembered(a: Arguments, is_drawing: bool) -> Outcome {
    static ANSWERS: Mutex<VecDeque<(Question, Answer)>> = Mutex::new(VecDeque::new());
    let Value::File(file) = &a.0[0] else { return Err(Failure::input("the file's name goes in quotes")) };
    let (choice, stamp) = (
        (a.0.len() > 1).then(|| a.name(1)),
        std::fs::metadata(&file.path).ok().map(|own| (own.len(), own.modified().ok())),
    );
    let question = (file.path.clone(), stamp, file.units, choice.map(String::from), is_drawing);
    let mut answers = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner);
    let known = answers.iter().position(|(own, _)| *own == question).and_then(|place| answers.remove(place));
    let answer = known.map(|(_, answer)| answer).unwrap_or_else(|| match contents(&file.path)? {
        bytes if is_drawing => {
            read_drawing(&bytes, choice, file.units).map(|(region, remarks)| (region.into(), remarks))
        }
        bytes => read_table(&bytes, choice, file.units).map(|(knots, remarks)| (Value::List(knots.into()), remarks)),
    });
    answers.truncate(REMEMBERED);
    answers.push_front((question, answer.clone()));
    let (value, remarks) = answer.map_err(|cause| Failure::input(format!("{}: {cause}", file.name)))?;
    remarks.iter().for_each(|remark| file.remark(remark));
    Ok(value)
}

fn contents(path: &Path) -> Result<Vec<u8>, String> {
    // Opening a pipe could wait for ever.
    if path.exists() && !path.is_file() { Err("this is not a file".into()) } else { read_at_most(path, LARGEST_FILE) }
}

fn trace(bytes: &[u8], layer: Option<&str>) -> Result<Tracing, String> {
    let first = bytes.iter().find(|byte| byte.is_ascii_graphic());
    match bytes {
        [b'A', b'C', b'1', b'0', ..] => Err("this is a DWG file; save it as DXF".into()),
        [0x1f, 0x8b, ..] => Err("this file is compressed; save it as plain SVG or DXF".into()),
        _ if first == Some(&b'<') => svg::trace(bytes, layer),
        _ => dxf::trace(bytes, layer),
    }
}

/// The region in the bytes of a DXF or SVG file, and remarks on what was passed over.
pub fn read_drawing(bytes: &[u8], layer: Option<&str>, units: Units) -> Result<(Region, Vec<String>), String> {
    loops::region(trace(bytes, layer)?, 1e-3 / units.in_si(Quantity::Length))
}

/// The layers of a drawing that have lines on show.
pub fn layers_of(path: &Path) -> Result<Vec<String>, String> {
    Ok(trace(&contents(path)?, None)?.layers.into_iter().collect())
}
