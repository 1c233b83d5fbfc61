//! Splits the late constraints into blocks that can be solved one after another.

use std::collections::{BTreeMap, BTreeSet};

use clickwork_document::{Diagnostic, Table};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::graph::free_start;
use crate::plugin::Sheet;

/// Constraints that must be solved together. Entries are given by their places in the order of evaluation.
#[derive(Default)]
pub(crate) struct Block {
    pub constraints: BTreeSet<usize>,
    /// The free values that they may move.
    pub unknowns: BTreeSet<usize>,
    /// Everything that they rest on, directly or not. Free values end the search.
    pub cone: BTreeSet<usize>,
}

/// The blocks, each after those that move its supports.
pub(crate) fn split(sheet: &Sheet) -> Result<Vec<Block>, Diagnostic> {
    let mut singles: Vec<Block> = Vec::new();
    let mut maintaining = BTreeSet::new();
    for &entity in sheet.index.table(Table::Constraints) {
        let single = alone(sheet, sheet.order.place[&entity])?;
        maintaining.extend(single.unknowns.iter().copied());
        singles.push(single);
    }
    let mut movers: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, single) in singles.iter_mut().enumerate() {
        if single.unknowns.is_empty() {
            // A maintaining variable is no longer free for other constraints to use.
            single.unknowns = single
                .cone
                .iter()
                .copied()
                .filter(|&place| is_free(sheet, place) && !maintaining.contains(&place))
                .collect();
        }
        for &unknown in &single.unknowns {
            movers.entry(unknown).or_default().push(number);
        }
    }
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = singles.iter().map(|_| graph.add_node(())).collect();
    for (number, single) in singles.iter().enumerate() {
        for &mover in single.cone.iter().filter_map(|place| movers.get(place)).flatten() {
            graph.add_edge(nodes[number], nodes[mover], ());
        }
    }
    let join = |component: Vec<NodeIndex>| {
        component.into_iter().fold(Block::default(), |mut block, node| {
            let single = &singles[node.index()];
            block.constraints.extend(&single.constraints);
            block.unknowns.extend(&single.unknowns);
            block.cone.extend(&single.cone);
            block
        })
    };
    Ok(petgraph::algo::kosaraju_scc(&graph).into_iter().map(join).collect())
}

pub(crate) fn is_free(sheet: &Sheet, place: usize) -> bool {
    sheet.definitions.get(sheet.order.entities[place]).is_ok_and(|(definition, _)| free_start(&definition).is_some())
}

/// One constraint as a block, whose unknowns are its maintaining variables.
fn alone(sheet: &Sheet, constraint: usize) -> Result<Block, Diagnostic> {
    let mut block = Block { constraints: [constraint].into(), ..Block::default() };
    let mut unvisited = vec![constraint];
    while let Some(place) = unvisited.pop() {
        let Ok((_, supports)) = sheet.definitions.get(sheet.order.entities[place]) else { continue };
        let places = supports.entities().iter().map(|support| sheet.order.place[support]);
        unvisited.extend(places.filter(|&support| block.cone.insert(support) && !is_free(sheet, support)));
    }
    let Ok((definition, _)) = sheet.definitions.get(sheet.order.entities[constraint]) else { return Ok(block) };
    for variable in definition.fields.references("vary") {
        let Some((_, entity)) = sheet.index.find(Table::Sketch, &variable.name) else { continue };
        if !is_free(sheet, sheet.order.place[&entity]) {
            let fault = definition
                .fault("vary", format!("`{}` is not free, so it cannot maintain a constraint", variable.name));
            return Err(fault.help(format!("write `{} = \"free(…)\"` round its starting value", variable.name)));
        }
        block.unknowns.insert(sheet.order.place[&entity]);
    }
    Ok(block)
}
