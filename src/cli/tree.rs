//! The `tree` command.

use clickwork::{Model, ModelError};
use clickwork_document::{Definition, Diagnostic, Index, Span};
use clickwork_sketch::Evaluated;
use clickwork_solid::{NodeTree, Synthesis, Unsolved};
use serde_json::{Map, json};

use super::arguments::{Common, TreeOptions};
use super::{Exit, Stop, load, output};

/// The matrices grow with the square of the nodes.
const MOST_IN_MATRICES: usize = 3000;

pub fn tree(options: &TreeOptions, common: &Common) -> Result<(), Stop> {
    let model = match load(&options.model, common, []) {
        Ok(model) => model,
        Err(error) => return super::solve::report_unsolved(error, common),
    };
    let world = model.world();
    let read = |entity| Some((&**world.get::<Definition>(entity)?, world.get::<Evaluated>(entity)?.record()));
    let tree = NodeTree::read(world.resource::<Index>(), read).filter(|tree| !tree.names.is_empty());
    let tree = tree.ok_or_else(|| refusal(&model, Diagnostic::new(Span::default(), "the model has no [nodes]")))?;
    match &options.moving {
        Some(name) => analyse(&model, &tree, name, options.matrices, common),
        None => synthesize(&model, &tree, options.apply, common),
    }
}

fn refusal(model: &Model, fault: Diagnostic) -> Stop {
    ModelError::from(fault.report(model.source())).into()
}

fn analyse(model: &Model, tree: &NodeTree, name: &str, with_matrices: bool, common: &Common) -> Result<(), Stop> {
    let unknown = || {
        Diagnostic::new(Span::default(), format!("there is no node `{name}`"))
            .suggest(name, tree.names.iter().map(String::as_str))
    };
    let moving = tree.find(name).ok_or_else(|| refusal(model, unknown()))?;
    if with_matrices && tree.names.len() > MOST_IN_MATRICES {
        return Err(Stop::input(format!("--matrices takes at most {MOST_IN_MATRICES} nodes")));
    }
    let moved: Vec<&str> = tree
        .names
        .iter()
        .zip(tree.moved_by(moving))
        .filter(|(_, is_moved)| *is_moved)
        .map(|(name, _)| name.as_str())
        .collect();
    let changes = tree.changed_by(moving);
    let [changed, unchanged] = [true, false].map(|wanted| {
        tree.dimensions
            .iter()
            .zip(&changes)
            .filter(|(_, own)| **own == wanted)
            .map(|((name, _), _)| name.as_str())
            .collect::<Vec<_>>()
    });
    let matrices = with_matrices.then(|| tree.matrices(moving));
    if common.json {
        let mut report = json!({ "moved": moved, "changed": changed, "unchanged": unchanged });
        if let Some(own) = matrices {
            report["matrices"] =
                json!({ "order": own.order, "A": own.transition, "V": own.nodal, "D": own.dimensional });
        }
        return output::json(&report);
    }
    let list = |names: &[&str]| if names.is_empty() { "none".into() } else { names.join(", ") };
    let lines =
        [("Nodes that move", &moved), ("Dimensions that change", &changed), ("Dimensions that do not", &unchanged)];
    let mut sections = vec![output::table(lines.map(|(title, names)| vec![title.into(), list(names)]), &[])];
    for own in matrices.iter() {
        let numeric: Vec<usize> = (1..=own.order.len()).collect();
        let row = |(title, numbers): (&String, &Vec<i8>)| {
            [title.clone()].into_iter().chain(numbers.iter().map(i8::to_string)).collect()
        };
        let square = |title: &str, rows: &[Vec<i8>]| {
            [[title.to_owned()].into_iter().chain(own.order.clone()).collect()]
                .into_iter()
                .chain(own.order.iter().zip(rows).map(row))
                .collect::<Vec<_>>()
        };
        let (a, v, d) = (
            square("A", &own.transition),
            vec![Vec::new(), row((&"V".into(), &own.nodal)), Vec::new()],
            square("D", &own.dimensional),
        );
        sections.push(output::table([a, v, d].concat(), &numeric));
    }
    output::print(&sections.join("\n\n"))
}

fn synthesize(model: &Model, tree: &NodeTree, applies: bool, common: &Common) -> Result<(), Stop> {
    let Synthesis { parents, moving } = match tree.synthesize() {
        Ok(found) => found,
        Err(Unsolved::Undecided) => {
            return Err(Stop::input(
                "the variations leave too much open to be decided; put more dimensions in their lists",
            ));
        }
        Err(Unsolved::Conflict(conflict)) => {
            let names: Vec<&str> = conflict.variations.iter().map(|&own| tree.variations[own].name.as_str()).collect();
            if common.json {
                output::json(&json!({ "conflict": names, "reason": conflict.reason }))?;
            }
            return Err(Stop {
                exit: Exit::DesignAtFault,
                message: format!("error: no tree gives `{}`: {}", names.join("`, `"), conflict.reason),
            });
        }
    };
    let text = applies
        .then(|| model.source().changed(&tree.reparenting(&parents, model.source())))
        .transpose()
        .map_err(ModelError::from)?;
    let parents: Vec<[&str; 2]> = parents
        .iter()
        .zip(&tree.names)
        .filter_map(|(parent, name)| Some([name.as_str(), &tree.names[(*parent)?]]))
        .collect();
    let moving: Vec<[&str; 2]> = moving
        .iter()
        .zip(&tree.variations)
        .map(|(&node, variation)| [variation.name.as_str(), &tree.names[node]])
        .collect();
    if common.json {
        let object =
            |pairs: &[[&str; 2]]| pairs.iter().map(|[key, value]| ((*key).into(), json!(value))).collect::<Map<_, _>>();
        let mut report = json!({ "parents": object(&parents), "moving": object(&moving) });
        text.iter().for_each(|source| report["text"] = source.text().into());
        return output::json(&report);
    }
    let table = |header: [&str; 2], pairs: &[[&str; 2]]| {
        output::table([header].iter().chain(pairs).map(|pair| pair.map(String::from).into()), &[])
    };
    output::print(&text.map_or_else(
        || format!("{}\n\n{}", table(["Node", "parent"], &parents), table(["Variation", "moves"], &moving)),
        |source| source.text().trim_end().into(),
    ))
}
