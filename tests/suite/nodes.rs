//! The node tree: analysis against the matrix definitions, and synthesis against every tree there is.

use std::collections::BTreeSet;

use clickwork_solid::{NodeTree, Unsolved, Variation};
use fastrand::Rng;

use crate::command_line::clickwork;
use crate::support::*;

/// A tree whose first node is its root, with dimensions between random pairs.
fn random_tree(rng: &mut Rng, count: usize) -> NodeTree {
    let (mut order, mut parents): (Vec<usize>, _) = ((0..count).collect(), vec![None; count]);
    rng.shuffle(&mut order[1..]);
    (1..count).for_each(|place| parents[order[place]] = Some(order[rng.usize(..place)]));
    let pairs = (0..count).flat_map(|a| (0..a).map(move |b| [a, b]));
    let dimensions = pairs.filter(|_| rng.f64() < 0.6).map(|ends| (format!("D{ends:?}"), ends)).collect();
    NodeTree { names: (0..count).map(|node| format!("P{node}")).collect(), parents, dimensions, ..NodeTree::default() }
}

#[test]
fn analysis_equals_the_definition_by_matrices() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(2..12);
        let (tree, moving) = (random_tree(&mut rng, count), rng.usize(1..count));
        let entry = |row: usize, column| {
            i8::from(tree.parents[row].unwrap_or(0) == column) * if row == moving { -1 } else { 1 }
        };
        let a: Vec<Vec<i8>> = (0..count).map(|row| (0..count).map(|column| entry(row, column)).collect()).collect();
        // V is what A makes of a vector of ones, applied until nothing changes.
        let times_a = |v: Vec<i8>, _| a.iter().map(|row| row.iter().zip(&v).map(|(a, v)| a * v).sum()).collect();
        let v: Vec<i8> = (0..count).fold(vec![1; count], times_a);
        let d: Vec<Vec<i8>> = v.iter().map(|own| v.iter().map(|other| own * other).collect()).collect();
        assert_eq!(tree.moved_by(moving), v.iter().map(|own| *own < 0).collect::<Vec<_>>());
        assert_eq!(
            tree.changed_by(moving),
            tree.dimensions.iter().map(|(_, [i, j])| d[*i][*j] < 0).collect::<Vec<_>>()
        );
        let given = tree.matrices(moving);
        assert_eq!((given.transition, given.nodal, given.dimensional), (a, v, d));
    }
}

/// For every tree of so many nodes under the first, the set that each other node moves, as bits.
fn all_trees(count: usize) -> Vec<Vec<u32>> {
    let subtrees = |code: usize| {
        let (parent, mut sets) = (|node: usize| code / count.pow(node as u32 - 1) % count, vec![0; count]);
        for node in 1..count {
            let line: Vec<usize> =
                std::iter::successors(Some(node), |&own| (own > 0).then(|| parent(own))).take(count + 1).collect();
            (line.len() <= count).then_some(())?;
            line.into_iter().for_each(|above| sets[above] |= 1 << node);
        }
        Some(sets.split_off(1))
    };
    (0..count.pow(count as u32 - 1)).filter_map(subtrees).collect()
}

#[test]
fn synthesis_agrees_with_brute_force_over_all_small_trees() {
    let mut outcomes = BTreeSet::new();
    for count in 2..=6 {
        let trees = all_trees(count);
        assert_eq!(trees.len(), count.pow(count as u32 - 2), "Cayley's formula");
        for seed in 0..400 {
            let mut rng = Rng::with_seed(seed);
            let mut tree = random_tree(&mut rng, count);
            let cuts =
                |set: u32| tree.dimensions.iter().map(|(_, [a, b])| (set >> a ^ set >> b) & 1 == 1).collect::<Vec<_>>();
            let (share, is_true) = (rng.f64().sqrt(), rng.f64());
            let wish = |number: usize| {
                let changed =
                    if rng.f64() < is_true { tree.changed_by(rng.usize(1..count)) } else { cuts(rng.u32(..) & !1) };
                let (changes, keeps) = (0..changed.len()).filter(|_| rng.f64() < share).partition(|&own| changed[own]);
                Variation { name: format!("V{number}"), changes, keeps }
            };
            let wishes: Vec<Variation> = (0..1 + seed as usize % 6).map(wish).collect();
            let grants = |changed: Vec<bool>, wish: &Variation| {
                wish.changes.iter().all(|&own| changed[own]) && wish.keeps.iter().all(|&own| !changed[own])
            };
            let granted_by: Vec<u32> = (0..1 << count)
                .map(|set| wishes.iter().zip(0..).map(|(wish, bit)| u32::from(grants(cuts(set), wish)) << bit).sum())
                .collect();
            let groups: BTreeSet<u32> =
                trees.iter().map(|sets| sets.iter().fold(0, |all, &set| all | granted_by[set as usize])).collect();
            let smallest_conflict = (0..1u32 << wishes.len())
                .filter(|group| groups.iter().all(|own| own & group != *group))
                .map(u32::count_ones)
                .min();
            tree.variations = wishes.clone();
            match tree.synthesize() {
                Ok(found) => {
                    assert_eq!((smallest_conflict, found.parents[0]), (None, None), "{tree:?}");
                    tree.parents = found.parents;
                    assert_eq!(tree.moved_by(0), vec![true; count], "every node hangs under the first");
                    assert!(
                        wishes
                            .iter()
                            .zip(found.moving)
                            .all(|(wish, node)| node > 0 && grants(tree.changed_by(node), wish)),
                        "{tree:?}"
                    );
                }
                Err(Unsolved::Conflict(conflict)) => {
                    let group: u32 = conflict.variations.iter().map(|own| 1 << own).sum();
                    assert!(groups.iter().all(|own| own & group != group), "{tree:?}");
                    assert_eq!(Some(group.count_ones()), smallest_conflict, "{tree:?}");
                }
                Err(Unsolved::Undecided) => panic!("{tree:?}"),
            }
            outcomes.insert(smallest_conflict);
        }
    }
    assert!(outcomes.is_superset(&[None, Some(1), Some(2), Some(3)].into()), "{outcomes:?}");
}

const TURNED: &str = "
[nodes]
A = { at = [1, 2, 3], rotate = [10, 20, 30] }
B = { parent = 'A', at = [10, 0, 0], rotate = [90, 0, 90] }   # the hinge
C = { parent = 'B', at = [0, 5, 7], rotate = [0, 90, 15] }
D = { parent = 'C', at = [4, 0, 1] }
[dimensions]
b = ['A', 'B']
c = ['A', 'C']
d = ['A', 'D']
[variations]
all = { changes = ['b', 'c', 'd'] }
pair = { changes = ['b', 'd'], keeps = ['c'] }
last = { changes = ['b'], keeps = ['c', 'd'] }
[sketch]
b_at = 'position(B)'
c_at = 'position(C)'
d_at = 'position(D)'
block_at = 'centroid(block(C, A))'
";

#[test]
fn a_node_turns_about_its_parents_x_then_y_then_z() {
    let model = open(&TURNED.replace("[10, 20, 30]", "[0, 0, 0]"));
    // B's x, y and z are the world's y, z and x.
    value(&model, "c_at")
        .into_iter()
        .zip([18.0, 2.0, 8.0])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-12));
}

#[test]
fn applying_a_tree_hangs_the_nodes_anew_and_moves_nothing() {
    let reply = clickwork(format!("format = 1{TURNED}"), "tree model.toml --synthesize --apply");
    assert!(reply.out.contains("# the hinge"), "{}", reply.err);
    let (before, after) = (open(TURNED), open(&reply.out.replace("format = 1", "")));
    for ((_, old), (_, new)) in before.values().into_iter().zip(after.values()) {
        old.into_iter().zip(new).for_each(|(old, new)| assert_near(new, old, 1e-8));
    }
    let moved = clickwork(reply.out, "tree model.toml --moving D --matrices --json").json();
    assert_eq!((&moved["moved"], &moved["unchanged"]), (&["B", "D"].into(), &["c"].into()));
    assert_eq!(moved["matrices"]["V"], serde_json::json!([1, -1, 1, -1]));
}

#[test]
fn wishes_that_no_tree_gives_are_named_with_the_reason() {
    let text = TURNED.replace("changes = ['b'], keeps = ['c', 'd']", "changes = ['b', 'c'], keeps = ['d']");
    let reply = clickwork(format!("format = 1{text}"), "tree model.toml --synthesize --json");
    assert_eq!((reply.code, &reply.json()["conflict"]), (1, &["pair", "last"].into()));
    assert!(reply.err.contains("in common"), "{}", reply.err);
}

#[test]
fn a_node_that_is_hung_anew_still_follows_its_params() {
    let hung = clickwork("", "tree plate --synthesize --apply").out;
    let volume = &clickwork(hung, "solve model.toml --set thickness=9 --json").json()["solids"]["plate"]["volume"];
    assert_close(volume.as_f64().unwrap(), 9.0 * std::f64::consts::PI * (32.0 * 32.0 - 64.0), 1e-6);
}
