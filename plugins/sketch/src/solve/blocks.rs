//! Splits equations into the smallest blocks that can be solved one after another, as Dulmage and Mendelsohn do.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};

/// The rows and columns of each block, in rising order. Each block comes after those that it reads.
///
/// `reads` gives the columns that each row rests on, and `moves` those of them that it may move.
pub(super) fn split(width: usize, reads: &[&[usize]], moves: &[Vec<usize>]) -> Vec<(Vec<usize>, Vec<usize>)> {
    let height = reads.len();
    let mut movers = vec![Vec::new(); width];
    moves.iter().enumerate().for_each(|(row, columns)| columns.iter().for_each(|&column| movers[column].push(row)));
    let (column_of, row_of) = matching(moves, width);
    // A spare row could take the place of any that it reaches, and so could a spare column. Those are solved together.
    let crowded_rows = reach(moves, &row_of, &column_of);
    let spare_columns = reach(&movers, &column_of, &row_of);
    let mut graph = DiGraph::<(), ()>::with_capacity(height + width, 0);
    (0..height + width).for_each(|_| _ = graph.add_node(()));
    for row in 0..height {
        for &column in reads[row] {
            graph.add_edge(NodeIndex::new(row), NodeIndex::new(height + column), ());
        }
        for &column in moves[row]
            .iter()
            .filter(|&&column| column_of[row] == Some(column) || crowded_rows[row] || spare_columns[column])
        {
            graph.add_edge(NodeIndex::new(height + column), NodeIndex::new(row), ());
        }
    }
    let block = |mut nodes: Vec<NodeIndex>| {
        nodes.sort_unstable();
        let (rows, columns) = nodes.split_at(nodes.partition_point(|node| node.index() < height));
        let columns = columns.iter().map(|node| node.index() - height).collect();
        (!rows.is_empty()).then(|| (rows.iter().map(|node| node.index()).collect(), columns))
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().filter_map(block).collect()
}

/// As many pairs of a row and a column that it may move as there can be: the column of each row, and the reverse.
fn matching(moves: &[Vec<usize>], width: usize) -> (Vec<Option<usize>>, Vec<Option<usize>>) {
    let (mut column_of, mut row_of) = (vec![None; moves.len()], vec![None::<usize>; width]);
    // For each column, the search that last saw it and the row that it came from.
    let (mut seen, mut search, mut waiting) = (vec![(0, 0); width], 1, VecDeque::new());
    for first in 0..moves.len() {
        waiting.clear();
        waiting.push_back(first);
        let mut vacant = None;
        while let Some(row) = waiting.pop_front().filter(|_| vacant.is_none()) {
            for &column in &moves[row] {
                if seen[column].0 != search {
                    seen[column] = (search, row);
                    waiting.extend(row_of[column]);
                    vacant = vacant.or(Some(column).filter(|_| row_of[column].is_none()));
                }
            }
        }
        // What a failed search saw leads nowhere, and need not be seen again until the pairs change.
        search += usize::from(vacant.is_some());
        while let Some(column) = vacant {
            row_of[column] = Some(seen[column].1);
            vacant = column_of[seen[column].1].replace(column);
        }
    }
    (column_of, row_of)
}

/// The members of one side that are unpaired, or can be reached from one by a link and then a pair.
fn reach(links: &[Vec<usize>], partner_of_other: &[Option<usize>], partner: &[Option<usize>]) -> Vec<bool> {
    let mut is_reached: Vec<bool> = partner.iter().map(Option::is_none).collect();
    let mut waiting: Vec<usize> = (0..links.len()).filter(|&own| is_reached[own]).collect();
    while let Some(own) = waiting.pop() {
        let next = links[own].iter().filter_map(|&other| partner_of_other[other]);
        waiting.extend(next.filter(|&next| !std::mem::replace(&mut is_reached[next], true)));
    }
    is_reached
}
