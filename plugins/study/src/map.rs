//! A sweep as a grid of cells, each coloured by what came of its runs.

use clickwork_exchange::{MapAxis, pass_map};

use crate::survey::places;
use crate::{Range, StudyPlan, Survey, Trial};

/// The colours differ in lightness too, for those who cannot tell red from green.
const PASSES: [u8; 3] = [140, 208, 160];
const JAMS: [u8; 3] = [84, 44, 96];
const UNBUILT: [u8; 3] = [150, 154, 160];
/// One for each set of checks that fail together, the commonest first. The last is for all that are left.
const FAILS: [[u8; 3]; 6] =
    [[204, 70, 56], [240, 164, 72], [72, 116, 196], [226, 146, 196], [136, 88, 48], [236, 220, 120]];
const NOT_RUN: [u8; 3] = [250; 3];

/// What each colour of a map stands for.
#[derive(Debug)]
pub struct Legend {
    entries: Vec<(String, [u8; 3])>,
    /// The colour of a set of checks that has no entry of its own.
    others: Option<[u8; 3]>,
}

/// What came of a run in a few words, with its colour unless it failed checks.
fn outcome(run: &Trial) -> (String, Option<[u8; 3]>) {
    match (run.passed, &run.error, run.halted_at) {
        (true, ..) => ("passes".into(), Some(PASSES)),
        (_, None, _) => (format!("fails {}", run.reason()), None),
        (_, _, Some(_)) => ("jams".into(), Some(JAMS)),
        _ => ("cannot be built".into(), Some(UNBUILT)),
    }
}

impl Legend {
    /// The words and the colour of each outcome that is on the map.
    pub fn entries(&self) -> Vec<(&str, [u8; 3])> {
        let named = self.entries.iter().map(|(words, rgb)| (words.as_str(), *rgb));
        named.chain(self.others.map(|rgb| ("fails other checks", rgb))).collect()
    }

    /// The colour of a cell: the mean of those of its runs.
    pub fn color(&self, runs: &[&Trial]) -> [u8; 3] {
        let own = |run: &&Trial| {
            let words = outcome(run).0;
            self.entries.iter().find(|own| own.0 == words).map(|own| own.1).or(self.others).unwrap_or(NOT_RUN)
        };
        let colors: Vec<[u8; 3]> = runs.iter().map(own).collect();
        let mean = |part: usize| colors.iter().map(|own| usize::from(own[part])).sum::<usize>().checked_div(runs.len());
        [0, 1, 2].map(|part| mean(part).map_or(NOT_RUN[part], |own| own as u8))
    }
}

impl Survey {
    /// For a sweep, the runs in each cell of the grid of its first two ranges, row by row.
    pub fn cells(&self) -> Option<(&[Range], Vec<Vec<&Trial>>)> {
        let StudyPlan::Sweep { ranges } = &self.plan else { return None };
        let shown = ranges.get(..2).or(ranges.get(..1))?;
        let mut cells = vec![Vec::new(); shown.iter().map(|own| own.count).product()];
        for run in &self.runs {
            let places = places(ranges, run.index);
            cells[places[0] + shown[0].count * places.get(1).unwrap_or(&0)].push(run);
        }
        Some((shown, cells))
    }

    /// The colours of its map.
    pub fn legend(&self) -> Legend {
        let mut counts = indexmap::IndexMap::<_, usize>::new();
        self.runs.iter().for_each(|run| *counts.entry(outcome(run)).or_default() += 1);
        counts.sort_by_cached_key(|(_, rgb), count| (*rgb != Some(PASSES), rgb.is_some(), std::cmp::Reverse(*count)));
        let [own @ .., others] = FAILS;
        let (mut spare, kinds) = (own.into_iter(), counts.len());
        let entries: Vec<_> =
            counts.into_keys().filter_map(|(words, rgb)| Some((words, rgb.or_else(|| spare.next())?))).collect();
        Legend { others: (entries.len() < kinds).then_some(others), entries }
    }

    /// A sweep's map of what passes, as a PNG file.
    pub fn to_map(&self) -> Result<Vec<u8>, String> {
        let ((ranges, cells), legend) = (self.cells().ok_or("only a sweep has a map")?, self.legend());
        let axis =
            |own: &Range| MapAxis { name: own.label(), values: (0..own.count).map(|place| own.value(place)).collect() };
        let axes: Vec<MapAxis> = ranges.iter().map(axis).collect();
        pass_map(&axes, &cells.iter().map(|runs| legend.color(runs)).collect::<Vec<_>>(), &legend.entries())
    }
}
