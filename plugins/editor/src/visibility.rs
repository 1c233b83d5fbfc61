//! What is left out of the views: parts that are hidden, and the construction that parts are built on.

use bevy_ecs::entity::EntityHashSet;
use clickwork_document::Table;
use clickwork_dynamics::Mechanism;

use crate::{Board, Figure, Id, Scene, Tool};

/// Whether a name is that of an entry or an instance, or of something in that instance.
pub fn is_within(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// The parts, solids and instances that are not shown. They move and touch all the same.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hidden {
    names: Vec<String>,
    /// If there are any, all else is hidden too.
    isolated: Vec<String>,
}

impl Hidden {
    /// Whether everything is shown.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty() && self.isolated.is_empty()
    }

    /// Whether a part, a solid or an instance is hidden.
    pub fn has(&self, name: &str) -> bool {
        let is_kept = |own: &String| is_within(name, own) || is_within(own, name);
        self.names.iter().any(|own| is_within(name, own))
            || !(self.isolated.is_empty() || self.isolated.iter().any(is_kept))
    }

    /// Whether a joint, a spring or a cord between these bodies is hidden, as it is when all of them that move are.
    pub fn has_all(&self, mechanism: &Mechanism, bodies: impl IntoIterator<Item = usize>) -> bool {
        let mut moving = bodies.into_iter().map(|body| &mechanism.bodies[body]).filter(|body| !body.is_fixed);
        !self.is_empty() && moving.all(|body| self.has(&body.name))
    }

    /// Hides something, or shows it and whatever it is in.
    pub fn set(&mut self, name: &str, is_hidden: bool) {
        self.names.retain(|own| !is_within(own, name) && (is_hidden || !is_within(name, own)));
        if is_hidden {
            self.names.push(name.into());
        } else if self.has(name) {
            self.isolated.push(name.into());
        }
    }

    /// Shows only these.
    pub fn isolate(&mut self, names: Vec<String>) {
        *self = Self { names: Vec::new(), isolated: names };
    }
}

/// The entries of the sketch that the mechanism is built on.
pub(crate) fn construction(scene: &Scene) -> EntityHashSet {
    let tables = [Table::Parts, Table::Joints, Table::Springs, Table::Forces, Table::Flexures, Table::Cords];
    let mut built = scene.with_supports(tables.into_iter().flat_map(|table| scene.index.table(table)).copied());
    built.retain(|entity| scene.entry(*entity).is_some_and(|entry| entry.table == Table::Sketch));
    built
}

/// The entries whose figures and dimensions are folded away on the sheet.
#[derive(Debug, Default)]
pub struct Folded(EntityHashSet);

impl Folded {
    /// Whether a figure is.
    pub fn has(&self, figure: &Figure) -> bool {
        self.0.contains(&figure.entity)
    }

    /// Whether the dimensions and signs of a figure or a constraint are.
    pub fn has_notes_of(&self, owner: &Id, scene: &Scene) -> bool {
        scene.find(owner).is_some_and(|entity| match owner.0 {
            Table::Constraints => scene.supports(entity).iter().any(|own| self.0.contains(own)),
            _ => self.0.contains(&entity),
        })
    }
}

impl Board<'_, '_> {
    /// What is folded away just now. A tool may snap to anything and a conflict must be seen, so then nothing is. The
    /// selection unfolds all that it and its dependants are built on.
    pub fn folded(&self) -> Folded {
        let editor = &self.editor;
        if editor.shows_construction || editor.tool() != Tool::Select || !self.scene.diagnosis.conflicting.is_empty() {
            return Folded::default();
        }
        let mut folded = self.drawing.construction.clone();
        if !editor.selection.is_empty() {
            let [figures, others] = [true, false].map(|wanted| {
                let chosen = editor.selection.iter().filter(move |(table, _)| (*table == Table::Sketch) == wanted);
                chosen.filter_map(|id| self.scene.find(id))
            });
            let unfolded = self.scene.with_supports(self.scene.with_dependants(figures).into_iter().chain(others));
            folded.retain(|entity| !unfolded.contains(entity));
        }
        Folded(folded)
    }
}

#[cfg(test)]
mod tests {
    use super::Hidden;

    #[test]
    fn hiding_and_isolating_reach_into_instances_and_no_further() {
        let shown = |hidden: &Hidden| {
            ["leg", "legs[1].foot", "legs[1].hip", "crank"]
                .into_iter()
                .filter(|own| !hidden.has(own))
                .collect::<Vec<_>>()
        };
        let mut hidden = Hidden::default();
        hidden.set("legs", true);
        assert_eq!(shown(&hidden), ["leg", "crank"]);
        hidden.isolate(vec!["legs[1].foot".into()]);
        assert_eq!(shown(&hidden), ["legs[1].foot"]);
        hidden.set("crank", false);
        hidden.set("legs[1].foot", true);
        assert_eq!(shown(&hidden), ["crank"]);
    }
}
