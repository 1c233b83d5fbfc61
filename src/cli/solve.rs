//! The `solve` command.

use std::path::Path;

use clickwork::{Blame, Diagnosis, Model, ModelError};
use clickwork_document::figure;
use serde_json::{Map, Value, json};

use super::arguments::Common;
use super::{Stop, find, output, solids};

pub fn solve(model: &Path, common: &Common) -> Result<(), Stop> {
    let (model, outcome) = Model::attempt(find(model)?, common.edits());
    output::warn(&model.warnings());
    if common.json && outcome.as_ref().err().is_none_or(|error| error.blame() == Blame::Design) {
        let mut report =
            outcome.as_ref().err().map_or_else(|| for_programs(&model.values(), model.diagnosis()), unsolved);
        (report["solids"], report["placements"]) = solids::for_programs(&model)?;
        report["warnings"] = model.warnings().into();
        output::json(&report)?;
        return Ok(outcome?);
    }
    outcome?;
    let rows = model.values().into_iter().map(|(name, coordinates)| {
        let size = coordinates.iter().fold(0.0, |size: f64, coordinate| size.max(coordinate.abs()));
        let figures: Vec<String> =
            coordinates.iter().map(|&c| figure(if c.abs() < 1e-13 * size { 0.0 } else { c }, 9)).collect();
        vec![name, if figures.len() == 1 { figures.concat() } else { format!("[{}]", figures.join(", ")) }]
    });
    let diagnosis = model.diagnosis();
    let mut lines = vec![output::table(rows, &[]), String::new()];
    lines.push(format!(
        "Free coordinates left: {}. Most unknowns solved together: {}.",
        diagnosis.freedom, diagnosis.largest_system
    ));
    let loose: Vec<String> =
        diagnosis.loose.iter().map(|(name, directions)| format!("{name} ({directions})")).collect();
    lines.extend(
        (!loose.is_empty()).then(|| format!("Can still move, and in how many directions: {}.", loose.join(", "))),
    );
    lines.extend(
        diagnosis.redundant.iter().map(|group| format!("One of these constraints adds nothing: {}.", group.join(", "))),
    );
    lines.extend(solids::for_people(&model)?.into_iter().map(|section| format!("\n{section}")));
    output::print(lines.join("\n").trim_start())
}

/// Ends a command whose model is at fault. A fault of the design still gives JSON, with what could be evaluated.
pub fn report_unsolved(error: ModelError, common: &Common) -> Result<(), Stop> {
    if common.json && error.blame() == Blame::Design {
        output::json(&unsolved(&error))?;
    }
    Err(error.into())
}

fn unsolved(error: &ModelError) -> Value {
    let mut report = for_programs(&error.values, &error.diagnosis);
    report["errors"] =
        error.reports.iter().map(|report| json!({ "line": report.line, "message": report.message })).collect();
    report
}

fn for_programs(values: &[(String, Vec<f64>)], diagnosis: &Diagnosis) -> Value {
    let value = |coordinates: &[f64]| if let [number] = coordinates { json!(number) } else { json!(coordinates) };
    json!({
        "values": values.iter().map(|(name, coordinates)| (name.clone(), value(coordinates))).collect::<Map<_, _>>(),
        "freedom": diagnosis.freedom,
        "loose": diagnosis.loose,
        "largest_system": diagnosis.largest_system,
        "redundant": diagnosis.redundant,
        "conflicting": diagnosis.conflicting,
    })
}
