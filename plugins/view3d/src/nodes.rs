//! The nodes, the links of their tree, and the dimensions between them, drawn over the solids.

use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Stroke, vec2};
use clickwork_document::{Table, figure};
use clickwork_editor::Id;
use clickwork_solid::NodeTree;
use clickwork_view::colors;

use crate::lens::Lens;

/// Labels that do not cover each other.
pub(crate) struct Labels<'a> {
    pub painter: &'a egui::Painter,
    pub taken: Vec<Rect>,
}

impl Labels<'_> {
    /// Writes on a small card at the first of `places` where there is room, if there is any.
    pub fn write(
        &mut self,
        places: impl IntoIterator<Item = (Pos2, Align2)>,
        text: String,
        ink: Color32,
    ) -> Option<Rect> {
        const MOST: usize = 120;
        (self.taken.len() < MOST).then_some(())?;
        let galley = self.painter.layout_no_wrap(text, FontId::proportional(12.0), ink);
        let mut cards = places.into_iter().map(|(at, anchor)| anchor.anchor_size(at, galley.size() + vec2(6.0, 1.0)));
        let card = cards.find(|card| self.taken.iter().all(|other| !other.intersects(*card)))?;
        self.painter.rect_filled(card, 3.0, colors::paper());
        self.painter.galley(card.min + vec2(3.0, 0.0), galley, ink);
        self.taken.push(card);
        Some(card)
    }
}

/// Draws them, and gives the place of each thing that can be clicked. With one node selected, the nodes that it
/// carries are filled and the dimensions that it changes are lit.
pub(crate) fn draw(labels: &mut Labels, lens: Lens, tree: &NodeTree, selection: &[Id]) -> Vec<(Id, Rect)> {
    let (painter, mut targets) = (labels.painter, Vec::new());
    let places: Vec<Option<Pos2>> = tree.poses.iter().map(|pose| lens.to_screen(pose.translation.vector)).collect();
    let is_selected = |table: Table, name: &str| selection.iter().any(|(own, other)| *own == table && other == name);
    let moving = if let [(Table::Nodes, name)] = selection { tree.find(name) } else { None };
    let (moved, changed) = moving.map(|node| (tree.moved_by(node), tree.changed_by(node))).unwrap_or_default();
    for (child, parent) in tree.parents.iter().enumerate() {
        if let Some((from, to)) = parent.and_then(|parent| places[parent]).zip(places[child]) {
            let path = [from, to].map(|end| lens.rect.expand(2000.0).clamp(end));
            painter.extend(egui::Shape::dashed_line(&path, Stroke::new(1.0, colors::faint()), 3.0, 4.0));
        }
    }
    let mut captions = Vec::new();
    for (number, (name, ends)) in tree.dimensions.iter().enumerate() {
        let [Some(from), Some(to)] = ends.map(|end| places[end]) else { continue };
        let (width, ink) = match changed.get(number) {
            _ if is_selected(Table::Dimensions, name) => (2.4, colors::accent()),
            Some(true) => (2.4, colors::hand()),
            _ => (1.0, colors::dimension()),
        };
        // Nodes often stand in a row, so each dimension is drawn at its own distance from its ends.
        let out = (to - from).normalized().rot90()
            * (if to.x < from.x { -1.0 } else { 1.0 })
            * (64.0 + 22.0 * (number % 6) as f32);
        [from, to].into_iter().for_each(|end| {
            _ = painter.line_segment([end, end + out + out.normalized() * 3.0], Stroke::new(0.6, colors::faint()))
        });
        painter.line_segment([from + out, to + out], Stroke::new(width, ink));
        let length = (tree.poses[ends[0]].translation.vector - tree.poses[ends[1]].translation.vector).norm();
        captions.push((name, [from + out, to + out], format!("{name} {}", figure(length, 4)), ink));
    }
    for (node, at) in
        places.iter().enumerate().filter_map(|(node, at)| Some((node, at.filter(|at| lens.rect.contains(*at))?)))
    {
        let fill = match moved.get(node) {
            _ if is_selected(Table::Nodes, &tree.names[node]) => colors::selected(),
            Some(true) => colors::reaction(),
            _ => colors::paper(),
        };
        painter.circle(at, 4.5, fill, Stroke::new(1.4, colors::ink()));
        let corners = [Align2::LEFT_TOP, Align2::RIGHT_TOP, Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM];
        let card =
            labels.write(corners.map(|own| (at - own.to_sign() * 5.0, own)), tree.names[node].clone(), colors::ink());
        let id = (Table::Nodes, tree.names[node].clone());
        targets.extend(
            [Some(Rect::from_center_size(at, vec2(14.0, 14.0))), card]
                .into_iter()
                .flatten()
                .map(|rect| (id.clone(), rect)),
        );
    }
    for (name, [from, to], text, ink) in captions {
        let card = labels.write(
            [0.5, 0.3, 0.7, 0.1, 0.9].map(|share| (from.lerp(to, share), Align2::CENTER_CENTER)),
            text,
            ink,
        );
        targets.extend(card.map(|card| ((Table::Dimensions, name.clone()), card)));
    }
    targets
}
